"""What if?"""

from cbvar.decision.decide import decide
from cbvar.ui import display, named, session, shell, sweeps, widgets

shell.enter()
case = session.case()
widgets.page_head("Sweeps")

with display.guard():
    match sweeps.view():
        case "influence":
            sweeps.what_matters(decide(case))
        case "families":
            sweeps.curve_families(case)
        case "own":
            sweeps.own_sweep(case)
        case "cases":
            named.side_by_side()

"""What to do with a holding of convertible bonds, under a Value-at-Risk limit (after Park 2013).

The names below are the public interface. Everything else in the package is private.
"""

from cbvar.bond.clauses import Call, Called, Put, PutSeries, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.replay import replay
from cbvar.bond.terms import Bond
from cbvar.bond.valuation import holding_value
from cbvar.case.case import Case
from cbvar.case.file import load_case, save_case
from cbvar.errors import AmbiguityError, InputError
from cbvar.notebook import decide, plot
from cbvar.prices.reader.read import read_prices
from cbvar.scenarios.backtest import backtest
from cbvar.solver.allocation import allocate
from cbvar.solver.grids import sweep
from cbvar.solver.problems import maximize_return, minimize_risk
from cbvar.solver.solution import Solution
from cbvar.whatif.sweep import what_if

__version__ = "0.2.0"
__all__ = [
    "AmbiguityError",
    "Bond",
    "Call",
    "Called",
    "Case",
    "InputError",
    "Put",
    "PutSeries",
    "Refix",
    "Revision",
    "SoftCall",
    "SoftPut",
    "Solution",
    "allocate",
    "backtest",
    "decide",
    "holding_value",
    "load_case",
    "maximize_return",
    "minimize_risk",
    "plot",
    "read_prices",
    "replay",
    "save_case",
    "sweep",
    "what_if",
]

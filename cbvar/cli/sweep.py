"""The `sweep` command."""

import sys
from typing import Any

import click
import pandas as pd

from cbvar import typed
from cbvar.case.case import Case
from cbvar.cli.options import Flags, case_from, case_options, say, say_warnings
from cbvar.decision.curves import PERCENTS, target_of
from cbvar.errors import InputError
from cbvar.reports.tables import csv_file, csv_text
from cbvar.solver.inputs import Problem, Risk
from cbvar.storage import write_atomically
from cbvar.whatif import plan, work
from cbvar.whatif.cells import DETAILS
from cbvar.whatif.sweep import Sweep, read_axes
from cbvar.words.whatif import meanings, unanswered

_LISTS = {
    "window": "windows",
    "beta": "betas",
    "alpha": "alphas",
    "beta_required": "betas_required",
}


@click.command()
@click.option(
    "--vary",
    metavar="NAME[=VALUES]",
    multiple=True,
    help="Any numeric term or setting, as_of, or price (today's share price), over a list or a "
    "range such as 26:156:26; without values, where the answer changes. Repeat it for more.",
)
@click.option("--betas", metavar="NUMBER,…", help="By default, the case's β.")
@click.option("--alphas", metavar="FRACTION,…", help="P1. By default, 0 to 1 in steps of 0.01.")
@click.option("--betas-required", metavar="NUMBER,…", help="P2. By default, the case's β*.")
@click.option("--windows", metavar="INTEGER,…", help="By default, the case's window.")
@click.option("--output", metavar="FILE", help="Write a file for Excel in place of printing.")
@case_options
def sweep(vary: tuple[str, ...], output: str | None, **flags: Any) -> None:
    """Solve a case for every combination of values, as a tidy CSV.

    With no values to vary, a saved case's own sweep.
    """
    case = case_from(flags)
    lists = {n: typed.items(flags[key]) for n, key in _LISTS.items() if flags[key] is not None}
    if {"alpha", "beta_required"} <= lists.keys():
        raise InputError("Give --alphas (P1) or --betas-required (P2), not both.")
    varied = plan.read_plan(case, vary)
    if twice := varied.keys() & lists:
        raise InputError(f"{twice.pop()} is varied twice.")
    problem = _problem(case, lists, varied)
    if flags["problem"] and problem is not case.settings.problem and target_of(problem) in varied:
        raise InputError(f"{target_of(problem)} plays no part in {case.settings.problem}.")
    case = case.change(problem=problem)
    varied = varied if vary or lists else plan.plan_of(case)
    values = plan.filled(case, varied) | lists if varied else _usual_columns(case, flags) | lists
    table = _solved(case, read_axes(case, values))
    errors = list(table["error"].dropna().unique())
    if errors and (not varied or table["error"].notna().all()):
        raise InputError(errors[0])
    say_warnings(case, flags)
    say([*meanings(case, list(values)), *unanswered(errors)])
    if not varied:
        table = table.drop(columns=[*DETAILS, "error"])
    if output is None:
        click.echo(csv_text(table), nl=False)
    else:
        write_atomically(output, csv_file(table, case.prices.name))


def _problem(case: Case, lists: dict[str, Any], varied: plan.Plan) -> Problem:
    """Values of α ask for P1, and of β* for P2. Under CVaR, P2 reads α too."""
    asked = {*lists, *varied} - {"alpha"} if case.settings.risk is Risk.CVAR else {*varied}
    return next((p for p in Problem if target_of(p) in {*lists, *asked}), case.settings.problem)


def _usual_columns(case: Case, flags: Flags) -> dict[str, Any]:
    target = target_of(case.settings.problem)
    own = {name: [case.value(name)] for name in ("window", "beta", target)}
    return own | ({target: PERCENTS} if target == "alpha" and flags["alpha"] is None else {})


def _solved(case: Case, axes: work.Axes) -> pd.DataFrame:
    run, quiet = Sweep(case, axes), work.seconds(case, axes) < 2 or not sys.stderr.isatty()
    with click.progressbar(range(run.steps), file=sys.stderr, hidden=quiet) as steps:
        for _ in steps:
            run.step()
    return run.table()

"""What-if sweeps of a case, as tidy tables: one row for each solve."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.decision.curves import PERCENTS, target_of
from cbvar.decision.curves import paper_curve as curve
from cbvar.decision.history import ShortHistoryError, closes_until, history
from cbvar.decision.paper import (
    affordable,
    situation,
    situations_by_window,
)
from cbvar.errors import InputError
from cbvar.scenarios.models import Scenarios
from cbvar.solver.grids import solve_grid
from cbvar.solver.inputs import Floats, Problem, Question
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import algorithm_for, solve

MAX_ROWS = 2_000_000
MAX_WINDOWS = 300
MAX_CURVES = 8
USUAL_BETAS = (0.8, 0.9, 0.95, 1.0)
_MAP_BETAS = np.arange(50, 131, 2) / 100
TABLE_VALUES = {
    "beta": (0.9, 1.0, 1.2),
    "alpha": (0.0, 0.05, 0.1, 0.3, 0.6),
    "beta_required": (0.9, 1.0, 1.05, 1.1, 1.2),
}


def usual_windows(case: Case) -> tuple[int, ...]:
    """One, two and three years: in weeks, the paper's 52, 105 and 157."""
    by_frequency = {"daily": (252, 504, 756), "weekly": (52, 105, 157), "monthly": (12, 24, 36)}
    return by_frequency[case.settings.frequency]


def fitting_windows(case: Case, windows: Sequence[int]) -> tuple[list[int], list[str]]:
    """The windows that the history allows, and a message for each other one."""
    available = len(history(case))
    if min(windows) > available:
        raise ShortHistoryError(case, min(windows), available)
    left_out = [str(ShortHistoryError(case, n, available)) for n in windows if n > available]
    return [n for n in windows if n <= available], left_out[:MAX_CURVES]


def grid(
    case: Case,
    problem: Problem,
    betas: Sequence[float] | Floats,
    targets: Sequence[float] | Floats,
    windows: Sequence[int] = (),
) -> pd.DataFrame:
    """Every window (by default the case's), β and target: α in P1, β* in P2."""
    if len(betas) * len(targets) * max(len(windows), 1) > MAX_ROWS:
        raise InputError(f"The sweep is over the limit of {MAX_ROWS:,} rows.")
    question = case.settings.question._replace(problem=problem)
    tables = [
        _table(outcomes, question, window, np.asarray(betas), np.asarray(targets))
        for window, outcomes in _sets(case, windows)
    ]
    return pd.concat(tables, ignore_index=True)


def curves(case: Case, betas: Sequence[float], windows: Sequence[int] = ()) -> pd.DataFrame:
    """P1 against α. Under VaR there is a row for each α at which a step starts."""
    if len(betas) * max(len(windows), 1) > MAX_CURVES:
        raise InputError(f"One chart is limited to {MAX_CURVES} curves.")
    first = case.settings.question._replace(problem=Problem.MAXIMIZE_RETURN)
    tables = [
        _table(each, first, window, np.array([beta]), curve(each, first._replace(beta=beta)).x)
        for window, each in _sets(case, windows)
        for beta in betas
    ]
    return pd.concat(tables, ignore_index=True)


def beta_map(case: Case) -> pd.DataFrame:
    return grid(case, Problem.MAXIMIZE_RETURN, _MAP_BETAS, PERCENTS[::2])


def window_map(case: Case) -> pd.DataFrame:
    longest = max(case.settings.window, round(5 * case.settings.frequency.per_year))
    longest = min(longest, len(history(case)))
    spread = np.arange(min(longest, 6), longest + 1)
    windows = spread[:: -(-spread.size // min(60, affordable(case, 100, longest)))].tolist()
    return grid(case, Problem.MAXIMIZE_RETURN, [case.settings.beta], PERCENTS[::2], windows)


def risk_map(case: Case) -> pd.DataFrame:
    """P2, over a range of β* that ends a little past the last feasible one."""
    outcomes = situation(case).outcomes
    reach = max(1, int(np.ceil(min(outcomes.mean / outcomes.hold - 1, 90) * 1000 / 32)))
    required = (1000 + reach * np.arange(-4, 37)) / 1000
    return grid(case, Problem.MINIMIZE_RISK, _MAP_BETAS, required[required > 0])


def frontier(case: Case) -> pd.DataFrame:
    """The most that can be expected at each probability of a shortfall."""
    table = curves(case, [case.settings.beta]).query("feasible")
    best = table.sort_values(["shortfall_probability", "expected"], ascending=[True, False])
    return best[best["expected"] > best["expected"].cummax().shift(fill_value=0)]


def through_time(case: Case) -> pd.DataFrame:
    """The case's question at up to 400 past dates, each seeing only the prices up to it."""
    settings, bond = case.settings, case.bond
    _need_windows(case)
    last = case.prices.last_date
    if bond.maturity_date:
        last = min(last, bond.maturity_date - dt.timedelta(days=1))
    closes = closes_until(case.prices, settings.frequency, last)
    if len(closes) < settings.window:
        raise ShortHistoryError(case.change(as_of=last), settings.window, len(closes))
    ends = np.arange(settings.window - 1, len(closes))
    issued = ends[closes.index[ends] >= pd.Timestamp(bond.issue_date or case.prices.first_date)]
    ends = issued if issued.size > 1 else ends
    earliest = case.change(as_of=closes.index[ends[0]].date())
    ends = ends[:: -(-ends.size // affordable(earliest, 400))]
    rows, values = [], np.asarray(closes, np.float64)
    for end, moment in zip(ends, closes.index[ends], strict=True):
        try:
            found = solve(situation(case.change(as_of=moment.date())).outcomes, settings.question)
        except InputError:  # A halted stretch has no returns to draw.
            continue
        results = (found.weight, found.expected, found.shortfall_probability)
        rows.append((moment, values[end], found.feasible, *np.array(results, dtype=float)))
    if not rows:
        raise InputError("The history is flat in every window.")
    columns = ["date", "close", "feasible", "weight", "expected", "shortfall_probability"]
    return pd.DataFrame(rows, columns=columns)


def paper_layout(
    case: Case, problem: Problem, betas: Sequence[float], targets: Sequence[float]
) -> pd.DataFrame:
    """The rows and columns of the paper's Table 2 (P1) or Table 3 (P2)."""
    if len(betas) * len(targets) > 2_000:
        raise InputError("A table is limited to 2,000 rows. For more, use cbvar sweep.")
    table, target = grid(case, problem, betas, targets), target_of(problem)
    table["algorithm"] = [
        algorithm_for(Question(problem, beta, beta_required=value))
        if case.settings.risk == "var"
        else "CVaR"
        for beta, value in zip(table["beta"], table[target], strict=True)
    ]
    if problem is Problem.MAXIMIZE_RETURN:
        return table[["algorithm", "beta", "alpha", "weight", "expected"]]
    table = table.sort_values(target, kind="stable", ignore_index=True)
    return table[["algorithm", target, "beta", "shortfall_probability", "weight"]]


def _need_windows(case: Case) -> None:
    if case.settings.scenarios is Scenarios.LIST:
        raise InputError("Your own list of scenarios has no window and no past to sweep.")


def _sets(case: Case, windows: Sequence[int]) -> list[tuple[int, RankedOutcomes]]:
    if not windows:
        return [(case.settings.window, situation(case).outcomes)]
    _need_windows(case)
    if len(windows) > MAX_WINDOWS:
        raise InputError(f"A sweep is limited to {MAX_WINDOWS} windows.")
    outcomes_for = situations_by_window(case, windows)
    return [(window, outcomes_for(window).outcomes) for window in windows]


def _table(
    outcomes: RankedOutcomes, question: Question, window: int, betas: Floats, targets: Floats
) -> pd.DataFrame:
    solved = solve_grid(outcomes, question, betas.astype(float), targets.astype(float))
    return pd.DataFrame(
        {
            "window": window,
            "beta": betas.repeat(targets.size),
            target_of(question.problem): np.tile(targets, betas.size),
            "feasible": ~np.isnan(solved.weight.ravel()),
        }
        | {name: values.ravel() for name, values in solved._asdict().items()}
    )

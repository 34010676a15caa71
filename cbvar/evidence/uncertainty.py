"""How much the scenarios, and λ* with them, owe to chance."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.decision.curves import PERCENTS
from cbvar.decision.history import window_closes
from cbvar.decision.paper import Situation, mean_growth, resampler_for, situation
from cbvar.errors import InputError
from cbvar.evidence.evidence import promised_alpha
from cbvar.formatting import percent
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.returns import check_varies, growth_of_windows
from cbvar.solver.grids import return_weights
from cbvar.solver.inputs import Floats

RESAMPLES = 200
FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False)
class Band:
    """`table` has weight, low and high by α. The band is NaN where most draws are infeasible."""

    finding: str
    alpha: float
    table: pd.DataFrame


def bootstrap_band(case: Case) -> Band:
    """The 10–90% range of P1's λ* over histories that could as well have happened."""
    settings = case.settings
    if settings.scenarios is Scenarios.LIST:
        raise InputError("Your own list of scenarios has no history to resample.")
    known, alpha = situation(case), promised_alpha(case)
    prices = resampled_windows(window_closes(case), RESAMPLES, settings.seed)
    if settings.scenarios is Scenarios.RETURNS:
        resampler = resampler_for(case, known.maturity)
        growth = growth_of_windows(prices, resampler.counts(settings.window - 1))
        prices = window_closes(case)[-1] * mean_growth(case, known.maturity.years or 0) * growth
    alphas, betas = np.union1d(PERCENTS, [alpha]), np.array([settings.beta])
    sets = [known.outcomes, *(Situation(known.maturity, each).outcomes for each in prices)]
    found = pd.DataFrame([return_weights(each, betas, alphas, settings.risk)[0] for each in sets])
    resampled = found.iloc[1:]
    infeasible = resampled.isna().mean().to_numpy()
    low, high = np.where(infeasible <= 0.5, resampled.quantile([0.1, 0.9]).to_numpy(), np.nan)
    table = pd.DataFrame({"weight": found.iloc[0].to_numpy(), "low": low, "high": high}, alphas)
    at = int(alphas.searchsorted(alpha))
    start = f"Had the window's returns been drawn again, P1's λ* at α = {percent(alpha, 2)} would"
    if math.isnan(low[at]):
        return Band(
            f"{start} be infeasible in {percent(infeasible[at], 0)} of cases.", alpha, table
        )
    ends = percent(low[at]), percent(high[at])
    span = f"be {ends[0]}" if ends[0] == ends[1] else f"lie from {ends[0]} to {ends[1]}"
    finding = f"{start} {span} in 8 cases out of 10"
    if infeasible[at]:
        finding += f" where it is feasible, which {percent(infeasible[at], 0)} are not"
    if high[at] - low[at] > 0.5:
        finding += ": the answer owes much to the one path that prices happened to take"
    return Band(finding + ".", alpha, table)


def resampled_windows(closes: Floats, number: int, seed: int) -> Floats:
    """Circular blocks of the returns, rebuilt backwards from the last close; shape (number, n)."""
    check_varies(closes)
    returns = np.diff(np.log(closes))
    length = math.ceil(returns.size ** (1 / 3))
    starts = np.random.RandomState(seed).randint(
        returns.size, size=(number, math.ceil(returns.size / length), 1), dtype=np.int64
    )
    picks = (starts + np.arange(length)).reshape(number, -1)[:, : returns.size] % returns.size
    climbed = np.cumsum(returns[picks][:, ::-1], axis=1)[:, ::-1].clip(-200, 200)
    windows: Floats = closes[-1] * np.exp(-np.pad(climbed, ((0, 0), (0, 1))))
    return windows

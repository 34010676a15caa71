"""Other models of the same decision, and how each did on the stock's own past."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.decision.curves import PERCENTS
from cbvar.decision.history import CACHED_CASES, history
from cbvar.decision.paper import situation
from cbvar.errors import InputError
from cbvar.evidence.holding import holding
from cbvar.formatting import count, percent
from cbvar.scenarios.backtest import Backtest, Ranks, rank_later_prices
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Risk
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import solve

MODELS = (Scenarios.LEVELS, Scenarios.RETURNS)
MODEL_NAMES = {
    Scenarios.LEVELS: "Past prices (levels)",
    Scenarios.RETURNS: "Forward-looking (returns)",
    Scenarios.LIST: "Your list",
    Scenarios.FORECAST: "Forecast",
}
_SOURCES = {
    Scenarios.LEVELS: "past prices",
    Scenarios.RETURNS: "forward-looking scenarios",
    Scenarios.LIST: "your list",
    Scenarios.FORECAST: "the forecast",
}
RISK_NAMES = {Risk.VAR: "VaR", Risk.CVAR: "CVaR"}
# Weights closer than this are the same advice.
_MATERIAL = 0.10


@dataclass(frozen=True, eq=False)
class Comparison:
    """`weights` has scenarios, risk and weight; `problems` says why a model is missing."""

    finding: str
    weights: pd.DataFrame
    problems: list[str]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`calibration` has the realised rate of each model, by promised α."""

    finding: str
    tests: dict[Scenarios, Backtest]
    calibration: pd.DataFrame


def promised_alpha(case: Case) -> float:
    return case.settings.alpha


def compare_models(case: Case) -> Comparison:
    rows, problems = [], []
    for model in dict.fromkeys([*MODELS, case.settings.scenarios]):
        try:
            rows += [
                (model, risk, _weight(case.change(scenarios=model, risk=risk))) for risk in Risk
            ]
        except InputError as error:
            problems.append(str(error))
    if not rows:
        raise InputError(problems[0])
    weights = pd.DataFrame(rows, columns=["scenarios", "risk", "weight"])
    said = {
        measure: [
            f"{_shown(w)} with {_SOURCES[model]}" for model, risk, w in rows if risk is measure
        ]
        for measure in Risk
    }
    found = weights["weight"]
    spread = found.max() - found.min() > _MATERIAL or found.isna().nunique() > 1
    verdict = "depends on the model" if spread else "is much the same under each model tried"
    if len(said[Risk.VAR]) == 1:
        verdict = "can be found under one scenario model only"
    parts = (f"under {RISK_NAMES[risk]}, {' and '.join(said[risk])}" for risk in Risk)
    finding = f"The share to convert {verdict}: {'; '.join(parts)}."
    return Comparison(finding, weights, problems)


def weight_by_return(case: Case) -> pd.DataFrame:
    """λ* under the returns model, for assumed returns around the case's."""
    known, assumed = (
        situation(case.change(scenarios=Scenarios.RETURNS)),
        case.settings.expected_return,
    )
    returns = np.union1d(np.arange(-20, 61) / 200, [assumed])
    rows = []
    for each in returns:
        growth = math.exp((each - assumed) * (known.maturity.years or 0))
        outcomes = Outcomes(known.outcomes.values * growth, known.outcomes.hold)
        for risk in Risk:
            weight = solve(outcomes, case.settings.question._replace(risk=risk)).weight
            rows.append((each, risk, math.nan if weight is None else weight))
    return pd.DataFrame(rows, columns=["expected_return", "risk", "weight"])


def track_record(case: Case) -> TrackRecord:
    """The backtest of both models, on the prices up to the decision date."""
    ranks = {model: _ranks(case.basis.change(scenarios=model)) for model in MODELS}
    alpha, alphas = promised_alpha(case), PERCENTS[:51]
    tests = {model: each.at(alpha) for model, each in ranks.items()}
    rates = {model: [each.breached(a).mean() for a in alphas] for model, each in ranks.items()}
    horizon = count(ranks[Scenarios.LEVELS].horizon, case.settings.frequency.unit)
    levels, returns = (percent(tests[model].rate) for model in MODELS)
    finding = (
        f"A floor promised to break {percent(alpha, 2)} of the time broke, {horizon} later, "
        f"{levels} of the time with past prices and {returns} with forward-looking scenarios."
    )
    return TrackRecord(finding, tests, pd.DataFrame(rates, index=alphas))


def kupiec_in_words(test: Backtest) -> str:
    sample = (
        f"{test.independent_breaches:,} of {count(test.independent_trials, 'non-overlapping date')}"
    )
    if test.p_value is None:
        return f"{sample}: too little history to tell"
    verdict = "rejected" if test.p_value < 0.05 else "not rejected"
    return f"{sample}: the promise is {verdict} (p = {test.p_value:.3f})"


def disagreement(case: Case) -> str | None:
    """The first piece of evidence against the case's answer, in one short line."""
    checks: tuple[Callable[[Case, float], str | None], ...]
    checks = (_other_model_objects, _past_objects, _holding_objects)
    weight = _weight(case)
    for check in checks:
        try:
            if line := check(case, weight):
                return line
        except InputError:
            continue  # The Evidence page says what is missing.
    return None


def _other_model_objects(case: Case, weight: float) -> str | None:
    if case.settings.scenarios is Scenarios.RETURNS:
        return None
    other = _weight(case.change(scenarios=Scenarios.RETURNS))
    if math.isnan(other) != math.isnan(weight) or abs(other - weight) > _MATERIAL:
        return f"with forward-looking scenarios the answer is {_shown(other)}"
    return None


def _past_objects(case: Case, weight: float) -> str | None:
    if not weight > 0 or case.settings.risk is Risk.CVAR:
        return None
    alpha = promised_alpha(case)
    rate = float(_ranks(case.basis).breached(alpha).mean())
    if rate > max(1.5 * alpha, alpha + 0.05):
        return f"a {percent(alpha)} floor broke {percent(rate, 0)} of the time in the past"
    return None


def _holding_objects(case: Case, weight: float) -> str | None:
    if weight > 0 and holding(case).selling_is_better:
        return "the bond is worth more than its shares, so selling it beats converting"
    return None


@functools.lru_cache(maxsize=CACHED_CASES)
def _ranks(case: Case) -> Ranks:
    settings = case.settings
    return rank_later_prices(
        history(case),
        settings.scenarios,
        window=settings.window,
        horizon=settings.horizon,
        frequency=settings.frequency,
        drift=settings.expected_return - settings.dividend_yield,
        paths=settings.paths,
        seed=settings.seed,
    )


def _weight(case: Case) -> float:
    weight = solve(situation(case).outcomes, case.settings.question).weight
    return math.nan if weight is None else weight


def _shown(weight: float) -> str:
    return "infeasible" if math.isnan(weight) else percent(weight)

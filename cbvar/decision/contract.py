"""The whole contract: what keeping, converting and cashing out are worth at the horizon."""

import dataclasses
import datetime as dt
import enum
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from cbvar.bond.paths import Ending, follow
from cbvar.case.case import Case
from cbvar.decision.deadlines import Deadline, Event, deadlines
from cbvar.decision.history import CACHED_CASES, forecast_of, history
from cbvar.decision.pricing import Pricing, price_bond
from cbvar.decision.today import Route, Today, today
from cbvar.errors import InputError
from cbvar.scenarios.forecast import Forecast
from cbvar.solver.allocation import Allocation, Blends
from cbvar.solver.inputs import Floats, Problem, Question, Risk
from cbvar.solver.lots import whole_allocation
from cbvar.solver.outcomes import RankedOutcomes

T = TypeVar("T", float, Floats)

MAX_YEARS = 10
# A called bond whose wait is worth less than this part of it has only the deadline to offer.
_WORTH_WAITING = 0.005
# The model value is good to about a tenth, but a smaller gap than this explains nothing.
_DEAR = 0.02


class Cause(enum.Enum):
    """What decides the answer."""

    NO_WAY_OUT = enum.auto()
    DEADLINE = enum.auto()
    RISK_LIMIT = enum.auto()
    WITHIN_LIMIT = enum.auto()
    DEAR = enum.auto()
    CASH_PAYS_MORE = enum.auto()
    DIVIDENDS = enum.auto()
    SHARES_PAY_MORE = enum.auto()
    REQUIRED_PAYOFF = enum.auto()
    CASH_IS_ENOUGH = enum.auto()
    HIGH_FLOOR = enum.auto()


@dataclass(frozen=True, eq=False)
class Outlook:
    """One bond's worth on `date`, `years` ahead, under each choice; arrays have a row a path.

    `cash` is the best way out, grown at r. Without one it is the model value, grown alike, and
    serves only to set the floor. `forced` is the deadline that rules keeping out.
    """

    today: Today
    pricing: Pricing
    deadlines: tuple[Deadline, ...]
    forced: Deadline | None
    date: dt.date
    years: float
    keep: Floats
    convert: Floats
    cash: float
    may_convert: bool

    @property
    def worth(self) -> float:
        """Today's: a market price outranks the model."""
        return self.today.market_price or self.pricing.value

    @functools.cached_property
    def mean_keep(self) -> float:
        return float(self.keep.mean())

    @functools.cached_property
    def mean_convert(self) -> float:
        return float(self.convert.mean())

    def worst(self, alpha: float, risk: Risk) -> tuple[float, float]:
        """What the limit looks at, for a kept bond and a converted one."""
        keep, convert = (
            min(each.critical(alpha, risk), each.ascending[-1]) for each in self._ranked
        )
        return keep, convert

    @functools.cached_property
    def _ranked(self) -> tuple[RankedOutcomes, RankedOutcomes]:
        return RankedOutcomes(self.keep, self.cash), RankedOutcomes(self.convert, self.cash)

    def blends(self) -> Blends:
        """A choice that is left out pays what the other does, or else what cash does."""
        if not self.forced:
            return Blends(self.keep, self.convert if self.may_convert else self.keep, self.cash)
        risky = self.convert if self.may_convert else np.full(self.keep.size, self.cash)
        return Blends(risky, risky, self.cash)


@dataclass(frozen=True, eq=False)
class ContractDecision:
    """`solution` is in whole bonds, unless `whole` is False: then no such split meets the limit.

    `divisible_keep` is the part to keep before that rounding.
    """

    case: Case
    outlook: Outlook
    solution: Allocation
    whole: bool
    cause: Cause
    divisible_keep: float = 1.0

    @property
    def outcomes(self) -> pd.DataFrame:
        """A row for each path: `keep`, `convert` and `cash`, NaN where that is closed today."""
        ahead = self.outlook
        convert = ahead.convert if ahead.today.convertible else np.nan
        cash = ahead.cash if ahead.today.best else np.nan
        return pd.DataFrame({"keep": ahead.keep, "convert": convert, "cash": cash})

    @property
    def bonds(self) -> tuple[int, int, int]:
        """How many to keep, to convert and to cash out."""
        held = self.case.bond.held
        keep, convert, _ = (round(part * held) for part in self.solution.parts)
        return keep, min(convert, held - keep), max(held - keep - convert, 0)

    @property
    def payoffs(self) -> Floats:
        keep, convert, cash_out = self.solution.parts
        ahead = self.outlook
        return keep * ahead.keep + convert * ahead.convert + cash_out * ahead.cash


def horizon_date(case: Case, horizon: int | None = None) -> dt.date:
    periods, settings = horizon or case.settings.horizon_periods, case.settings
    if periods > MAX_YEARS * settings.per_year:
        raise InputError(f"The horizon is over the contract model's limit of {MAX_YEARS} years.")
    return case.as_of + dt.timedelta(days=max(1, round(365 * periods / settings.per_year)))


def outlook(case: Case) -> Outlook:
    return outlooks(case, (case.settings.horizon_periods,))[0]


def outlooks(case: Case, horizons: Sequence[int], swept: bool = False) -> tuple[Outlook, ...]:
    """For each horizon, from one lattice and one set of paths. A sweep has a cache of its own."""
    unused = "model", "horizon", "scenarios", "scenario_prices"
    one, many = (_swept_outlook, _outlooks) if swept else (_one_outlook, _many_outlooks)
    run = one if len(horizons) == 1 else many
    return run(case.basis.without(*unused), tuple(horizons))


def outlook_under(case: Case, forecast: Forecast) -> Outlook:
    """With another forecast than the case's, in the bond's value and on the paths."""
    return _outlooks(case, (case.settings.horizon_periods,), forecast)[0]


def _outlooks(
    case: Case, horizons: tuple[int, ...], forecast: Forecast | None = None
) -> tuple[Outlook, ...]:
    settings, start = case.settings, np.datetime64(case.as_of)
    life = case.bond.years_left(case.as_of, "the contract model")
    history(case)  # The horizon is in periods, which the prices must be dense enough to give.
    forecast = forecast or forecast_of(case)
    dates = np.array([horizon_date(case, each) for each in horizons], dtype="M8[D]")
    # A horizon on a weekend takes Friday's row, or if there is none, Monday's.
    days = np.arange(start + 1, max(dates.max(), np.busday_offset(start + 1, 0, "forward")) + 1)
    days = days[np.is_busday(days)]
    times, stops = (days - start) / np.timedelta64(365, "D"), days.searchsorted(dates, "right") - 1
    stops, now = stops.clip(0).tolist(), today(case)
    priced, valuation = price_bond(case, float(times[-1]), forecast.volatility(life))
    prices = forecast.paths(times, settings.paths, settings.seed)
    drift = settings.expected_return - settings.dividend_yield
    prices *= now.price * np.exp(drift * times)[:, None]
    endings = follow(
        case.bond,
        priced.market,
        valuation,
        standing=now.standing,
        days=days,
        prices=prices,
        stops=stops,
        default_rate=priced.default_rate,
        gap=priced.gap,
        seed=settings.seed,
    )
    return tuple(
        _outlook(case, priced, ending, day.item(), float(times[stop]))
        for ending, day, stop in zip(endings, dates, stops, strict=True)
    )


_one_outlook = functools.lru_cache(maxsize=4 * CACHED_CASES)(_outlooks)
_swept_outlook = functools.lru_cache(maxsize=2 * CACHED_CASES)(_outlooks)
_many_outlooks = functools.lru_cache(maxsize=CACHED_CASES // 4)(_outlooks)


def _outlook(case: Case, priced: Pricing, ending: Ending, day: dt.date, walked: float) -> Outlook:
    settings, now, dates = case.settings, today(case), deadlines(case)
    years, best = (day - case.as_of).days / 365, now.best
    rest = math.exp(settings.rate * (years - walked))
    waited = max(years - ((best.date - case.as_of).days / 365 if best else 0), 0)
    cash = (best.amount if best else priced.value) * math.exp(settings.rate * waited)
    # Where a sale brings more, selling and buying the shares beats converting into them.
    with_dividends = now.brings(Route.CONVERT) * math.exp(settings.dividend_yield * years)
    may_convert = now.convertible and best is not None and with_dividends >= best.amount
    idle = priced.value < (1 + _WORTH_WAITING) * max(now.parity, best.amount if best else 0)
    forced = next(
        (d for d in dates if best and (d.forces or (d.event is Event.CALL and idle))), None
    )
    keep, convert = (rest * each.astype(np.float64) for each in (ending.keep, ending.convert))
    return Outlook(now, priced, dates, forced, day, years, keep, convert, cash, may_convert)


def decide_contract(case: Case, ahead: Outlook, blends: Blends | None = None) -> ContractDecision:
    """Pass `blends` to share their sorting among many questions."""
    question, blends = case.settings.question, blends or ahead.blends()
    if not ahead.today.best:
        return ContractDecision(
            case, ahead, blends.allocation(question, 1, 0), True, Cause.NO_WAY_OUT
        )
    best = blends.solve(question)
    whole = whole_allocation(blends, question, best, case.bond.held) if best.feasible else None
    found = whole or best
    if found.feasible:
        keep, convert, cash_out = relabelled(ahead, *found.parts[:2])
        by_converting = ahead.today.best.route is Route.CONVERT
        weight = min(convert + cash_out * by_converting, 1.0)
        found = dataclasses.replace(
            found, keep=keep, convert=convert, cash_out=cash_out, weight=weight
        )
    return ContractDecision(
        case,
        ahead,
        found,
        bool(whole),
        _cause(case, ahead, question, best, blends),
        0.0 if ahead.forced else best.parts[0],
    )


def relabelled(ahead: Outlook, keep: T, convert: T) -> tuple[T, T, T]:
    """The three parts, once the stand-ins of `Outlook.blends` have their own names back."""
    if ahead.forced:
        keep, convert = keep * 0, (keep + convert) * ahead.may_convert
    rest = 1 - keep - convert
    return keep, convert, abs(rest) * (rest > 1e-12)


def _cause(
    case: Case, ahead: Outlook, question: Question, best: Allocation, blends: Blends
) -> Cause:
    keep, convert, cash_out = best.parts
    if ahead.forced:
        return Cause.DEADLINE
    if convert > max(keep, 0.005):
        return Cause.DIVIDENDS if case.settings.dividend_yield else Cause.SHARES_PAY_MORE
    if question.problem is Problem.MINIMIZE_RISK and question.beta <= 1:
        return Cause.CASH_IS_ENOUGH if cash_out == 1 else Cause.REQUIRED_PAYOFF
    if question.beta > 1:
        return Cause.HIGH_FLOOR
    if max(blends.at(0.0).mean, blends.at(1.0).mean) < ahead.cash:
        return Cause.DEAR if (ahead.pricing.gap or 0) > _DEAR else Cause.CASH_PAYS_MORE
    return Cause.RISK_LIMIT if cash_out else Cause.WITHIN_LIMIT

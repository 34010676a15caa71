"""The lattice against QuantLib's binomial engine and itself, and the paths against noise."""

import contextlib
import dataclasses
import datetime as dt
import functools
from collections.abc import Callable, Iterator

import numpy as np
import QuantLib

import cbvar
from benchmarks.measure import Result, against, peak_bytes, seconds
from cbvar.bond.lattice import solve
from cbvar.bond.market import Market
from cbvar.bond.paths import follow
from cbvar.scenarios.forecast import Forecast

TODAY, CALLABLE, PUTTABLE, END = (dt.date(year, 1, 1) for year in (2021, 2023, 2024, 2026))
PLAIN = cbvar.Bond(face=100, conversion_price=100, issue_date=TODAY, maturity_date=END)
PUBLISHED = 125.9529
STEPS = (50, 100, 150, 200, 300, 400, 600, 800, 1000, 1500, 2000)


def _ours() -> Callable[[int], float]:
    """The bond of Ayache, Forsyth and Vetzal (2003), by the number of steps."""
    bond = dataclasses.replace(
        PLAIN,
        coupon_rate=0.08,
        coupon_frequency=2,
        calls=(cbvar.Call(CALLABLE, END, 110),),
        puts=(cbvar.Put(PUTTABLE, 105),),
    )
    return lambda steps: solve(bond, Market(TODAY, 0.2, 0.05), 100, steps=steps).value


def _theirs(tree: str) -> Callable[[int], float]:
    """The same bond. QuantLib takes a period of calls as a call on each day."""
    ql = QuantLib
    today, first, put, end = map(ql.Date.from_date, (TODAY, CALLABLE, PUTTABLE, END))
    ql.Settings.instance().evaluationDate = today
    calendar, year = ql.NullCalendar(), ql.Actual365Fixed()
    rights = [(110, ql.Callability.Call, first + day) for day in range(end - first)]
    rights.append((105, ql.Callability.Put, put))
    bond = ql.ConvertibleFixedCouponBond(
        ql.AmericanExercise(today, end),
        1.0,
        [ql.Callability(ql.BondPrice(price, ql.BondPrice.Clean), *rest) for price, *rest in rights],
        today,
        0,
        [0.08],
        ql.ActualActual(ql.ActualActual.Bond),
        ql.MakeSchedule(today, end, ql.Period(ql.Semiannual)),
        100,
    )
    process = ql.BlackScholesProcess(
        ql.makeQuoteHandle(100),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, year)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, calendar, 0.2, year)),
    )

    def value(steps: int) -> float:
        bond.setPricingEngine(
            ql.BinomialConvertibleEngine(process, tree, steps, ql.makeQuoteHandle(0))
        )
        return float(bond.NPV())

    return value


def _at_coarsest(value: Callable[[int], float]) -> tuple[float, int]:
    """The time and the steps of the coarsest setting from which all finer ones are within 0.01."""
    missed = max((steps for steps in STEPS if abs(value(steps) - PUBLISHED) > 0.01), default=0)
    steps = next(steps for steps in STEPS if steps > missed)
    return seconds(functools.partial(value, steps)), steps


def _absurd(volatility: float) -> None:
    bond = dataclasses.replace(
        PLAIN, maturity_date=dt.date(2121, 1, 1), refix=cbvar.Refix(1, 0, True)
    )
    with contextlib.suppress(cbvar.InputError):
        solve(bond, Market(TODAY, volatility, 0.03), 100)


def _paths() -> Result:
    soft_call = cbvar.SoftCall(dt.date(2021, 7, 1), 1.3, 15, 30)
    bond = dataclasses.replace(PLAIN, refix=cbvar.Refix(3, 0.7), soft_call=soft_call)
    market = Market(TODAY, 0.4, 0.03, hazard=0.04)
    days = np.busday_offset(np.array([TODAY], "M8[D]"), np.arange(1, 261))
    prices = 100 * Forecast(0.4, 0.4).paths(
        (days - np.datetime64(TODAY)).astype(int) / 365, 6000, 0
    )

    def work() -> None:
        valuation, stops = solve(bond, market, 100, keep_until=1), range(19, 260, 10)
        follow(
            bond,
            market,
            valuation,
            standing=None,
            days=days,
            prices=prices,
            stops=stops,
            default_rate=0.02,
            gap=0.05,
            seed=0,
        )

    ours, normals = (
        seconds(work),
        seconds(lambda: np.random.default_rng(0).normal(size=prices.shape)),
    )
    what = "Lattice and 6,000 paths to 25 horizons in a year, over drawing their normal numbers"
    return Result(what, ours / normals, "×", against(ours, normals), at_most=6)


def run() -> Iterator[Result]:
    ours, steps = _at_coarsest(_ours())
    theirs, their_steps, tree = min((*_at_coarsest(_theirs(tree)), tree) for tree in ("crr", "jr"))
    detail = f"{against(ours, theirs)}, {steps} steps against {their_steps} of its {tree} tree"
    yield Result("Within 0.01, faster than QuantLib", theirs / ours, "×", detail, at_least=3)

    market = Market(TODAY, 0.5, 0.03)
    plain = seconds(lambda: solve(PLAIN, market, 100))
    for name, refix in (("quarterly", cbvar.Refix(3, 0.7)), ("monthly", cbvar.Refix(1, 0.7, True))):
        work = functools.partial(solve, dataclasses.replace(PLAIN, refix=refix), market, 100)
        what, refixed = f"Five years refixed {name}", seconds(work)
        yield Result(
            f"{what}, over plain", refixed / plain, "×", against(refixed, plain), at_most=3
        )
        yield Result(f"{what}, memory", peak_bytes(work) / 1e6, " MB", at_most=50)
    for volatility, outcome in ((4, "refused"), (1, "answered")):
        what = f"100 years refixed monthly at {volatility:.0%} volatility, {outcome} in"
        yield Result(what, seconds(functools.partial(_absurd, volatility), 1), " s", at_most=2)
    yield _paths()

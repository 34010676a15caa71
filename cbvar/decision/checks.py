"""Looking a case over for what could make its answer the wrong one to act on."""

import contextlib
import datetime as dt
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cbvar.bond.checks import check_terms
from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model, Venue
from cbvar.decision import findings
from cbvar.decision.contract import outlook
from cbvar.decision.decide import decide
from cbvar.decision.findings import Finding
from cbvar.decision.history import FEW, history, known_closes
from cbvar.decision.today import today
from cbvar.decision.units import misquoted
from cbvar.errors import InputError
from cbvar.prices.checks import breaks, halt
from cbvar.prices.periods import Frequency
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Risk, below

# Filings work from volume-weighted prices, and round up.
_SAME_PRICE = 0.005
_FAR_FROM_MODEL = 0.25
_HIGH_RATE = 0.2


def check(case: Case) -> list[Finding]:
    """All but `too_few`, which belongs beside the answer. It finds what it can of a broken case."""
    found = term_findings(case)
    for more in (_dates, _window, _calls, _market):
        with contextlib.suppress(InputError):
            found.extend(more(case))
    return found


def term_findings(case: Case) -> list[Finding]:
    bond = case.bond
    known = case.prices.close[: pd.Timestamp(max(case.as_of, case.prices.first_date))]
    parity = bond.shares * float(known.iloc[-1])
    found: list[Finding] = [*misquoted(case, parity)]
    # On the simulated stock everything is made up, and its name says so.
    if case.placeholders and case.prices.source != "example":
        found.append(findings.Placeholders(tuple(n for n in FIELDS if n in case.placeholders)))
    try:
        check_terms(bond)
    except InputError as error:
        found.append(findings.Impossible(error))
    for name in ("coupon_rate", "coupon_rates", "guaranteed_yield", "rate", "dividend_yield"):
        if (rate := float(np.max(case.value(name) or 0))) >= _HIGH_RATE:
            found.append(findings.HighRate(name, rate))
    if bond.refix and bond.issue_date and bond.refix.dates(bond.issue_date, case.as_of):
        blank = not bond.issue_conversion_price and "conversion_price" not in case.placeholders
        found += [findings.NoIssuePrice(bond.refix.floor * bond.conversion_price)] * blank
    if bond.redemption is not None and bond.guaranteed_yield is not None:
        found.append(findings.YieldUnused(bond.redemption))
    if bond.ratio_disagrees:
        solution = None
        with contextlib.suppress(InputError):
            solution = decide(case.change(ratio=None)).solution
        found.append(
            findings.RatioDisagrees(bond.shares, bond.face / bond.conversion_price, solution)
        )
    return found


def too_few(case: Case) -> findings.TooFew | None:
    """A risk of α shows only among 1/α scenarios or more."""
    settings = case.settings
    counts_only = settings.problem is Problem.MINIMIZE_RISK and settings.risk is Risk.VAR
    alpha = None if counts_only or not settings.alpha else settings.alpha
    needed = math.ceil(1 / alpha - 1e-9) if alpha else FEW
    model = Scenarios.FORECAST if settings.model is Model.CONTRACT else settings.scenarios
    if model is Scenarios.RETURNS and settings.window < FEW:
        return findings.TooFew(settings.window, FEW, alpha, drawn=True)
    sizes = {Scenarios.LEVELS: settings.window, Scenarios.LIST: len(settings.scenario_prices)}
    size = sizes.get(model, settings.paths)
    return findings.TooFew(size, needed, alpha, drawn=False) if size < needed else None


def _dates(case: Case) -> Iterator[Finding]:
    bond, day, closes = case.bond, case.as_of, history(case)
    price, last = float(closes.iloc[-1]), closes.index[-1].date()
    if case.settings.model is Model.PAPER and below(price, bond.conversion_price):
        yield findings.OutOfTheMoney(last, price)
    undated = case.settings.as_of is None and case.prices.source != "example"
    step = (case.prices.frequency or Frequency.MONTHLY).longest_step
    if (day - last).days > case.settings.frequency.longest_step:
        yield findings.Stale(last, for_today=False)
    elif undated and (dt.date.today() - last).days > step + 10:
        yield findings.Stale(last, for_today=True)
    if bond.issue_date and day < bond.issue_date:
        yield findings.BeforeIssue(bond.issue_date)


def _window(case: Case) -> Iterator[Finding]:
    settings = case.settings
    if settings.scenarios is Scenarios.LIST and settings.model is Model.PAPER:
        return
    window = history(case).iloc[-settings.window :]
    if len(window) > 1 and window.min() == window.max():
        yield findings.Flat(float(window.iloc[-1]))
    elif halted := halt(window, known_closes(case)[window.index[0] :]):
        yield halted
    yield from breaks(window)[:1]


def _calls(case: Case) -> Iterator[Finding]:
    bond, now = case.bond, today(case)
    for call in () if bond.called else bond.calls:
        if call.start <= case.as_of <= call.end and not below(now.price, call.trigger or 0):
            yield findings.CallOpen(call)
            break
    # The contract's answer opens with its counts.
    for each in now.counts if case.settings.model is Model.PAPER else ():
        if each.clause == bond.soft_call and not each.missing:
            yield findings.CallOpen(each)
    replayed = now.standing.replayed
    if not math.isclose(replayed, bond.conversion_price, rel_tol=_SAME_PRICE):
        yield findings.Replayed(replayed)


def _market(case: Case) -> Iterator[Finding]:
    if case.settings.model is Model.PAPER:
        return
    ahead = outlook(case)
    priced, quoted = ahead.pricing, ahead.today.market_price
    if quoted is None:
        if case.settings.market in (Venue.CHINA, Venue.US):
            yield findings.Unquoted(priced.value)
    elif abs(priced.gap or 0) > _FAR_FROM_MODEL:
        yield findings.FarFromModel(quoted, priced.value)

"""The verdict on an answer: two sentences, or one line for where there is no more room."""

import math

from cbvar.case.settings import Model
from cbvar.decision.contract import ContractDecision
from cbvar.evidence.alternatives import FACTORS, Alternative, Sensitivity, Turn
from cbvar.evidence.promise import Parts, Promise
from cbvar.evidence.verdict import Judgement, Verdict
from cbvar.formatting import count, money, percent
from cbvar.scenarios.backtest import DRIFT
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import Level, Record
from cbvar.scenarios.weekly import WeeklyTest

SOURCES = {
    Scenarios.LEVELS: "past prices",
    Scenarios.RETURNS: "resampled returns",
    Scenarios.FORECAST: "the forecast",
    Scenarios.LIST: "your list",
}


def verdict_in_words(verdict: Verdict) -> str:
    """Whether the floor can be trusted, then what would change the answer."""
    return " ".join(sentences(verdict))


def sentences(verdict: Verdict) -> tuple[str, str]:
    return _trust(verdict), _change(verdict)


def objection(verdict: Verdict) -> str | None:
    """What speaks against the answer, as a whole sentence; None if nothing does."""
    promise, second = verdict.promise, verdict.second
    promised = percent(promise.chance) if promise else ""
    match verdict.judgement:
        case Judgement.BROKEN if verdict.stocks:
            return (
                f"Floors like yours broke {percent(verdict.stocks.rate)} of the time, not "
                f"{promised}, with {SOURCES[verdict.scenarios]}."
            )
        case Judgement.DISPUTED if second and not verdict.forecast_allows:
            return f"By the forecast, your floor breaks {percent(second.chance or 0)} of the time."
        case Judgement.HOPEFUL:
            return f"Your floor rests on your μ: {_sober(verdict)}."
        case Judgement.CREDIT:
            return f"The answer rests on a {percent(verdict.default_chance)} chance of default."
        case Judgement.DOUBTED if verdict.weekly:
            return f"Your stock {_fell(verdict.weekly)}."
        case Judgement.OWN_VOLATILITY if verdict.typed_too_calm:
            return (
                f"Your volatility of {percent(verdict.typed_volatility or 0)} is well under the "
                f"{percent(verdict.own_volatility or 0, 0)} that the prices suggest."
            )
    if second and verdict.forecast_disagrees:
        return f"The forecast {_would(second.parts)}."
    return None


def _trust(verdict: Verdict) -> str:
    promise, decision = verdict.promise, verdict.decision
    if not verdict.parts:
        return "No mix meets what you ask, so there is no promise to test."
    if not promise:
        if isinstance(decision, ContractDecision):
            return "The answer is all cash, so there is no promise to test."
        return "The answer converts nothing, so there is no promise about the stock to test."
    floor = f"your floor of {money(promise.floor, decision.case.prices.currency)}"
    if promise.safe:
        rest = "cash" if isinstance(decision, ContractDecision) else "bonds that you keep"
        return f"No fall in the stock can break {floor}: the {rest} would cover it."
    return _trust_in_a_chance(verdict, promise, floor)


def _trust_in_a_chance(verdict: Verdict, promise: Promise, floor: str) -> str:
    chance, source = percent(promise.chance), SOURCES[verdict.scenarios]
    claim = f"the {chance} chance of breaking {floor}"
    forecast = percent(verdict.second.chance or 0) if verdict.second else ""
    match verdict.judgement:
        case Judgement.BROKEN:
            return f"Do not rely on {claim}: with {source}, {_broke(verdict)}."
        case Judgement.DISPUTED:
            within = ", which is within your limit" if verdict.forecast_allows else ""
            if not promise.chance:
                return (
                    f"No scenario from {source} breaks {floor}, but it can break: the forecast "
                    f"puts the chance at {forecast}{within}."
                )
            return f"Do not rely on {claim}: the forecast puts it at {forecast}{within}."
        case Judgement.HOPEFUL:
            hoped = percent(verdict.decision.case.settings.expected_return, 2)
            return f"Your return μ of {hoped} is what gives {claim}: {_sober(verdict)}."
        case Judgement.CREDIT:
            return (
                f"No record of stocks can test {claim}, since it rests on a "
                f"{percent(verdict.default_chance)} chance of default, which is an assumption."
            )
        case Judgement.OWN_LIST:
            other = f", though the forecast puts it at {forecast}" if forecast else ""
            return f"Your list has no record, so {claim} is as good as the list{other}."
        case Judgement.OWN_VOLATILITY:
            own = verdict.own_volatility
            other = f" (the prices suggest {percent(own, 0)})" if own else ""
            return (
                f"A typed volatility has no record, so {claim} is as good as your "
                f"{percent(verdict.typed_volatility or 0)}{other}."
            )
        case Judgement.REMOTE:
            other = f", and the forecast puts the chance at {forecast}" if forecast else ""
            return f"No scenario falls below {floor}, so there is no rate to test{other}."
        case Judgement.LONG_SHOT:
            return (
                f"The answer misses {floor} in {chance} of the scenarios, so it promises nothing "
                "that the record can test."
            )
        case Judgement.DOUBTED if verdict.weekly:
            return (
                f"Be wary of {claim}: {_broke(verdict)}, but your own stock "
                f"{_fell(verdict.weekly)}."
            )
    return f"The record bears out {claim}: {_broke(verdict)}."


def _sober(verdict: Verdict) -> str:
    return f"at {percent(DRIFT)} a year, it breaks {percent(verdict.sober_chance or 0)} of the time"


def _broke(verdict: Verdict) -> str:
    stocks = verdict.stocks
    if not stocks:
        return ""
    return (
        f"such floors broke {percent(stocks.rate)} of the time on {peers(stocks)}, "
        f"{span(stocks.weeks)} ahead"
    )


def _fell(test: WeeklyTest) -> str:
    unit = test.frequency.unit
    return (
        f"fell through the model's one-{unit} {percent(test.alpha)} level in "
        f"{percent(test.rate)} of {count(test.trials, unit)}"
    )


def peers(record: Record) -> str:
    like = "" if record.level is Level.ALL else " about as volatile as yours"
    return f"{record.stocks:,} stocks{like}"


def span(weeks: float) -> str:
    """A length of time, in the unit that people would use."""
    if weeks < 8:
        return count(max(round(weeks), 1), "week")
    if weeks < 50:
        return count(round(weeks * 12 / 52), "month")
    years = round(weeks / 52, 1)
    return "a year" if years == 1 else f"{years:g} years"


def _change(verdict: Verdict) -> str:
    if second := verdict.second:
        start = "The forecast, which cbvar recommends,"
        if _would(second.parts) == _would(verdict.parts):
            return f"{start} agrees: it {_would(second.parts)}."
        instead = f" rather than {percent(verdict.parts.convert)}" if verdict.parts else ""
        return f"{start} {_would(second.parts)}{instead if second.parts else ''}."
    if verdict.judgement is Judgement.CREDIT:
        safer, riskier = (_at_risk(each) for each in verdict.credit)
        return f"At half and twice that chance, the part at risk would be {safer} and {riskier}."
    if found := verdict.sensitivity:
        return sensitivity_in_words(found)
    if verdict.decision.case.bond.maturity_date:
        return "The prices are too few, or too flat, for the forecast to give a second opinion."
    return "With a maturity date, the forecast would give a second opinion."


def _would(parts: Parts | None) -> str:
    if not parts:
        return "finds no mix that meets what you ask"
    return f"would convert {percent(parts.convert) if parts.convert else 'nothing'}"


def _at_risk(found: Alternative) -> str:
    return percent(found.parts.at_risk, 0) if found.parts else "infeasible"


def sensitivity_in_words(found: Sensitivity) -> str:
    rows = (found.calmer, found.middle, found.wilder)
    calmer, middle, wilder = map(_at_risk, rows)
    part = "to convert"
    if found.middle.model is Model.CONTRACT:
        part = "at risk" if any(each.parts and each.parts.convert for each in rows) else "to keep"
    text = f"At {FACTORS[0]} and {FACTORS[1]} times the volatility"
    if calmer == middle == wilder:
        text += f" the part {part} stays {middle}" if found.middle.parts else " it stays infeasible"
    else:
        text += f" the part {part} would be {calmer} and {wilder}"
    if not found.turn:
        return f"{text}."
    return f"{text}; {_turn(found.turn, found.middle.parts)}."


def _turn(turn: Turn, parts: Parts | None) -> str:
    if math.isinf(turn.expected_return):
        if turn.expected_return < 0:
            return "no expected return μ would turn it to nothing"
        return "no expected return μ would change that"
    level = percent(round(turn.expected_return, 3))
    if turn.needed:
        return f"there is an answer only if the stock's expected return μ is above {level}"
    if parts and parts.at_risk:
        return f"it turns to nothing if the stock's expected return μ is below {level}"
    return f"risk pays only if the stock's expected return μ is above {level}"

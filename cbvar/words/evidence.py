"""What the verdict rests on: other stocks, real bonds, the user's own stock, and other models."""

import math

from cbvar.case.settings import Model
from cbvar.evidence import bonds
from cbvar.evidence.alternatives import Alternative
from cbvar.evidence.bonds import BondRecord, Strategy
from cbvar.evidence.past import tested_model
from cbvar.evidence.verdict import Judgement, Verdict
from cbvar.formatting import count, percent
from cbvar.scenarios.backtest import Backtest
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import Record
from cbvar.scenarios.weekly import WeeklyTest
from cbvar.words.verdict import SOURCES, peers, sensitivity_in_words, sentences, span

MODEL_NAMES = {
    Scenarios.LEVELS: "Past prices",
    Scenarios.RETURNS: "Resampled returns",
    Scenarios.FORECAST: "Forecast",
    Scenarios.LIST: "Your list",
}
STOCKS_NOTE = (
    "The record is for a window of a year and a return μ of 7%. Stocks fall together, so a single "
    "year can be far from the mean. Some of these stocks are survivors, and the forecast's "
    "constants were fitted on them."
)
BONDS_NOTE = (
    "Returns are on the day's market price, at β 0.9 and α 5%. Two of the model's constants were "
    "fitted on these bonds, and other markets are untested."
)
_UNTESTED = {
    Judgement.HOPEFUL: " That is at a return μ of 7%, and says nothing for yours.",
    Judgement.CREDIT: " That tests the stock's moves, and not the chance of default.",
}
_STRATEGIES = {
    Strategy.ADVICE: "This model's advice",
    Strategy.KEEP: "Keeping all",
    Strategy.SELL: "Selling all",
    Strategy.PAPER: "The paper's advice",
}


def on_stocks(verdict: Verdict) -> str:
    promise, stocks = verdict.promise, verdict.stocks
    if not (promise and stocks):
        return f"{_why_no_record(verdict)}, so there is nothing to look up."
    nearest = ""
    if not 0.8 < stocks.years / promise.years < 1.25:
        nearest = f" That is the nearest horizon on record to yours, {span(52 * promise.years)}."
    return (
        f"Your answer gives its floor a {percent(promise.chance)} chance of breaking. With "
        f"{SOURCES[stocks.model]}, such floors broke {percent(stocks.rate)} of the time on "
        f"{peers(stocks)}, {span(stocks.weeks)} ahead: {_by_year(stocks)}.{nearest}"
        + _UNTESTED.get(verdict.judgement, "")
    )


def _by_year(record: Record | bonds.Rates) -> str:
    return f"{percent(record.low)} in the best year and {percent(record.high)} in the worst"


def _why_no_record(verdict: Verdict) -> str:
    if not verdict.promise:
        return "Your answer puts nothing at risk" if verdict.parts else "There is no answer"
    if verdict.promise.safe:
        return "Your floor cannot break"
    if verdict.scenarios is Scenarios.LIST:
        return "Your own list has no record"
    if verdict.typed_volatility:
        return "A typed volatility has no record"
    if verdict.promise.chance:
        return "Your floor breaks in most scenarios"
    return "No scenario breaks your floor"


def on_bonds(verdict: Verdict, record: BondRecord) -> str:
    tried = (
        f"The whole contract's model was tried on {record.bonds:,} Shanghai convertibles, "
        f"{record.first_year}–{record.last_year}, {span(record.weeks)} ahead."
    )
    if not (verdict.promise and verdict.stocks):
        return tried
    rates = record.at(verdict.promise.chance)
    return (
        f"{tried} A kept bond's real price broke a {percent(rates.alpha)} floor "
        f"{percent(rates.rate)} of the time: {_by_year(rates)}."
    )


def strategies(record: BondRecord) -> list[list[str]]:
    """With a row of headings."""
    rows = ([_STRATEGIES[name], *map(percent, found)] for name, found in record.results.items())
    return [["", "Mean return", f"Worst {percent(bonds.LEVEL)}", "Under the floor"], *rows]


def own_stock(verdict: Verdict, test: WeeklyTest) -> str:
    unit, (fewest, most) = test.frequency.unit, test.plausible
    source, needed = SOURCES[tested_model(verdict.decision.case)], math.ceil(2 / test.alpha)
    if test.trials < needed and test.breaches <= most:
        return (
            f"The history gives {count(test.trials, unit)} to test on. A {percent(test.alpha)} "
            f"level takes {needed:,} or more, so load a longer one."
        )
    if test.breaches > most:
        result = f"the model fails: it understates this stock's risk a {unit} ahead"
    elif test.breaches < fewest:
        result = f"the model is too cautious for this stock a {unit} ahead"
    elif verdict.judgement is not Judgement.KEPT and verdict.promise:
        result = f"a {unit} ahead the model passes, which says nothing for your longer wait"
    else:
        result = "the model passes"
    chance = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
    return (
        f"With {source}, your stock fell through the one-{unit} {percent(test.alpha)} level in "
        f"{test.breaches:,} of {count(test.trials, unit)} ({percent(test.rate)}). A right model "
        f"would give {fewest:,} to {most:,} (an exact binomial test, {chance}), so {result}."
    )


def picture_note(test: Backtest, horizon: str) -> str:
    return (
        f"The chart marks each date after which the price ended, {horizon} later, below the "
        f"model's {percent(test.alpha)} level{'' if test.breaches else ' (there is none)'}. Those "
        "waits overlap, so it is a picture, and no test."
    )


def what_would_change(verdict: Verdict) -> str:
    if not (found := verdict.sensitivity):
        return "The volatility and μ cannot be varied without the forecast."
    text = sensitivity_in_words(found)
    if text in sentences(verdict):
        return "Each bar is your question, asked of another model or under another assumption."
    if found.middle.scenarios is verdict.scenarios:
        return text
    source = SOURCES[verdict.scenarios]
    return f"There is no volatility or μ to vary in {source}, so take the forecast. {text}"


def alternative_name(alternative: Alternative) -> str:
    name = f"Paper, {MODEL_NAMES[alternative.scenarios].lower()}"
    if alternative.model is Model.CONTRACT:
        name = "Whole contract"
    varied = "chance of default" if alternative.of_default else "volatility"
    return name if alternative.factor == 1 else f"{name}, {varied} × {alternative.factor:g}"

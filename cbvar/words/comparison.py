"""Named cases side by side, as one table."""

from collections.abc import Sequence

from cbvar.case.case import FIELDS, Case
from cbvar.decision.checks import term_findings
from cbvar.decision.contract import ContractDecision
from cbvar.decision.deadlines import Deadline, Event
from cbvar.decision.findings import Placeholders
from cbvar.errors import InputError
from cbvar.formatting import count, money, percent
from cbvar.whatif.comparison import Compared, differences
from cbvar.words.answer import answer
from cbvar.words.case import value_in_words
from cbvar.words.findings import warning

_EVENTS = {
    Event.CALL: "called",
    Event.CONVERSION_END: "conversion ends",
    Event.PUT: "put",
    Event.UPWARD_REFIX: "upward refixing",
}
_ANSWERS = ("Answer", "Mind", "Expected, a bond", "Chance of a shortfall", "Next deadline")


def comparison(compared: Sequence[Compared]) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The rows of the answers, and those of the inputs that differ; each has a cell for a case."""
    cases, cells = [each.case for each in compared], zip(*map(_answers, compared), strict=True)
    answers = {label: list(row) for label, row in zip(_ANSWERS, cells, strict=True) if any(row)}
    differing = {}
    if len({case.prices for case in cases}) > 1:
        differing["Prices"] = [f"{case.prices.name}, to {case.prices.last_date}" for case in cases]
    for name in differences(cases):
        differing[FIELDS[name].label] = [_value(case, name) for case in cases]
    return answers, differing


def _answers(compared: Compared) -> tuple[str, ...]:
    decision, currency = compared.decision, compared.case.prices.currency
    if isinstance(decision, InputError):
        return f"No answer. {decision}", "", "", "", ""
    said, solution = answer(decision), decision.solution
    expected, risk = solution.expected, solution.shortfall_probability
    when = (
        f"on {decision.outlook.date}" if isinstance(decision, ContractDecision) else "at maturity"
    )
    return (
        said.headline,
        " ".join(filter(None, [said.lead, said.caution, *_doubts(compared.case)])),
        "" if expected is None else f"{money(expected, currency)} {when}",
        "" if risk is None else percent(risk),
        _deadline(compared.deadline, currency),
    )


def _doubts(case: Case) -> list[str]:
    found = term_findings(case)
    return [warning(each, case) for each in found if not isinstance(each, Placeholders)]


def _deadline(deadline: Deadline | None, currency: str) -> str:
    if deadline is None:
        return "none that costs money within a year"
    loss = money(deadline.loss, currency)
    return f"{deadline.date}, {_EVENTS[deadline.event]}: missing it loses {loss} a bond"


def _value(case: Case, name: str) -> str:
    if name in ("window", "horizon") and case.value(name):
        return count(case.value(name), case.settings.frequency.unit)
    return str(case.as_of) if name == "as_of" else value_in_words(case, name)

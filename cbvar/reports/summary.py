"""What both reports open with."""

import re
from dataclasses import replace
from typing import NamedTuple

from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.evidence.verdict import verdict
from cbvar.words import reports as words
from cbvar.words.answer import answer, choices, particulars
from cbvar.words.case import case_in_words
from cbvar.words.findings import warnings
from cbvar.words.verdict import verdict_in_words

_CONTROLS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
# The bytes of a file name that is not UTF-8, and what XML has no character for.
_UNWRITABLE = re.compile(r"[\ud800-\udfff\ufffe\uffff]")


class Summary(NamedTuple):
    """`choices` is the contract's table, with a row of headings."""

    subject: str
    headline: str
    lead: str
    detail: str
    caution: str
    verdict: str
    warnings: list[str]
    choices: list[list[str]]
    particulars: str
    caveats: str


def summary(decision: Decision) -> Summary:
    case, said = decision.case, answer(decision)
    lead = said.lead
    if lead and not isinstance(decision, ContractDecision):
        lead = f"{lead} {words.ACT_ON_THE_CONTRACT}"
    checks = dict.fromkeys([*warnings(case), *case.prices.warnings])
    return Summary(
        subject=case_in_words(case),
        headline=said.headline,
        lead=lead,
        detail=f"{said.detail} {said.reason}".strip(),
        caution=said.caution,
        verdict=verdict_in_words(verdict(decision)),
        warnings=[each for each in checks if each != said.caution],
        choices=choices(decision),
        particulars=" ".join([words.question_in_words(case), *particulars(decision)]),
        caveats=words.caveats(case),
    )


def printable(decision: Decision) -> Decision:
    """The decision, with the text that came from a file made safe to write and short enough."""
    prices = decision.case.prices
    prices = replace(
        prices,
        name=_plain(prices.name, 120),
        currency=_plain(prices.currency, 20),
        facts=tuple(_plain(each, 600) for each in prices.facts),
        warnings=tuple(_plain(each, 600) for each in prices.warnings),
    )
    return replace(decision, case=replace(decision.case, prices=prices))


def _plain(text: str, longest: int) -> str:
    text = _UNWRITABLE.sub("\ufffd", _CONTROLS.sub(" ", text))
    return text if len(text) <= longest else f"{text[: longest - 1]}…"

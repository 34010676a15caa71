"""A decision in words that a holder can act on, in either model."""

from collections.abc import Iterator

from cbvar.decision.checks import too_few
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.decision.rivals import Reality, reality
from cbvar.solver.inputs import Problem
from cbvar.words import contract, paper
from cbvar.words.case import assumptions_in_words, case_in_words, meaning_of
from cbvar.words.findings import warning
from cbvar.words.parts import Answer


def answer(decision: Decision, real: Reality | None = None) -> Answer:
    """`real` saves looking it up for each of many decisions that differ only in a slider."""
    if isinstance(decision, ContractDecision):
        said = contract.answer(decision)
    else:
        said = paper.answer(decision, real or reality(decision.case))
    few = too_few(decision.case)
    return said._replace(caution=warning(few, decision.case)) if few else said


def particulars(decision: Decision) -> Iterator[str]:
    """What stands behind the headline."""
    if isinstance(decision, ContractDecision):
        return contract.particulars(decision)
    return paper.particulars(decision)


def choices(decision: Decision) -> list[list[str]]:
    """The contract's three choices side by side, with a row of headings; nothing for the paper."""
    return contract.choices(decision) if isinstance(decision, ContractDecision) else []


def lead_for_a_terminal(decision: Decision) -> str:
    lead = answer(decision).lead
    if lead and not isinstance(decision, ContractDecision):
        return (
            f"{lead} For the answer that counts this, set the model to contract (--model contract)."
        )
    return lead


def as_text(decision: Decision) -> str:
    """For a terminal, without the caution."""
    said, table = answer(decision), choices(decision)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table
    ]
    lines = [
        said.headline,
        lead_for_a_terminal(decision),
        said.detail,
        said.reason,
        *rows,
        *particulars(decision),
    ]
    if isinstance(decision, ContractDecision):
        lines.append(assumptions_in_words(decision))
    elif decision.case.settings.problem is Problem.MAXIMIZE_RETURN:
        lines.append(f"Risk limit: {meaning_of('alpha', decision)}.")
    lines.append(case_in_words(decision.case))
    return "\n".join(filter(None, lines))

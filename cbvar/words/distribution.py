"""The labels of the payoffs' chart."""

from typing import NamedTuple

from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.decision.distribution import Distribution
from cbvar.formatting import money, percent


class Labels(NamedTuple):
    title: str
    shortfalls: str
    rest: str
    floor: str
    certain: str


def labels(decision: Decision, found: Distribution) -> Labels:
    currency = decision.case.prices.currency
    when, certain = f"at λ* = {percent(decision.solution.weight or 0)}", "Holding"
    if isinstance(decision, ContractDecision):
        when, certain = (
            f"on {decision.outlook.date}",
            "Cash" if decision.outlook.today.best else "Today's value",
        )
    return Labels(
        f"Payoff a bond{f' ({currency})' if currency else ''} {when}"
        + ("; top 2% in the last bar" if found.capped else ""),
        f"Shortfalls ({sum(found.shortfalls.counts):,})",
        f"The rest ({sum(found.rest.counts):,})",
        f"Floor {money(found.floor)}",
        f"{certain} {money(found.certain)}",
    )

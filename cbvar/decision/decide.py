"""One `decide`, for the paper's model and for the whole contract."""

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.contract import ContractDecision, decide_contract, outlook
from cbvar.decision.paper import PaperDecision, situation
from cbvar.solver.problems import solve

Decision = PaperDecision | ContractDecision


def decide(case: Case) -> Decision:
    if case.settings.model is Model.CONTRACT:
        return decide_contract(case, outlook(case))
    return decide_paper(case)


def decide_paper(case: Case) -> PaperDecision:
    known = situation(case)
    return PaperDecision(case, known, solve(known.outcomes, case.settings.question))

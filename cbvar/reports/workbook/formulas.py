"""The decision as a spreadsheet: named cells, and a row of formulas for each scenario."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cbvar.case.settings import Settings
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.decision.history import history
from cbvar.decision.paper import PaperDecision
from cbvar.decision.today import Route
from cbvar.reports.workbook.cells import PART, WHOLE, Cell, money_format, typed
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import TOLERANCE, Floats, Problem, Risk, allowed_shortfalls, below
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.solution import shown_weight
from cbvar.words.reports import INFEASIBLE

SCENARIOS = "Scenarios"
# Both models keep the payoff in column E, and the shortfall in F.
_SHORT = "=IF(E{row}<floor_payoff*(1-tolerance),1,0)"
_ON_THE_FLOOR = "=IF(ABS(E{row}-floor_payoff)<=tolerance*floor_payoff,1,0)"


class Column(NamedTuple):
    """`formula` has {row} for the row's number."""

    heading: str
    values: list[Any]
    number_format: str = "General"
    formula: str = ""


class Live(NamedTuple):
    """`cells` are by name; those without a formula are the reader's to change.

    `closed` names the parts that the contract does not allow today.
    """

    cells: dict[str, Cell]
    columns: list[Column]
    closed: tuple[str, ...] = ()

    @property
    def solves(self) -> bool:
        """Whether the sheet finds the answer itself."""
        return "critical_value" in self.cells


def live_model(decision: Decision) -> Live:
    return _contract(decision) if isinstance(decision, ContractDecision) else _paper(decision)


def _paper(decision: PaperDecision) -> Live:
    case, known, solution = decision.case, decision.situation, decision.solution
    settings, outcomes, weight = case.settings, known.outcomes, shown_weight(solution)
    hold, size, form = outcomes.hold, outcomes.size, money_format(outcomes.hold)
    as_typed = hold == case.bond.redemption and round(hold, 2) != hold
    cells = dict(_question(settings)) | {
        "hold": typed(hold) if as_typed else Cell(hold, form),
        "shares": Cell(known.maturity.shares, "#,##0.0000"),
        "weight": Cell(INFEASIBLE if solution.weight is None else weight, PART),
    }
    if settings.problem is Problem.MAXIMIZE_RETURN:
        cells["weight"] = cells["weight"]._replace(formula=_best_weight(settings.risk, size))
        critical = min(outcomes.critical(settings.alpha, settings.risk), outcomes.ascending[-1])
        cells["critical_value"] = Cell(critical, form, _at_alpha("D", settings.risk, size))
    dates: list[Any] = [None] * size
    if settings.scenarios is Scenarios.LEVELS:
        dates = history(case).index[-size:].tolist()
    # An infeasible case shows its best try, with everything converted.
    payoff = "=hold+IF(ISNUMBER(weight),weight,1)*(D{row}-hold)"
    columns = [
        Column("Date", dates),
        Column("Share price", known.prices.tolist(), money_format(float(known.prices.mean()))),
        Column("Conversion value", outcomes.values.tolist(), form, "=shares*C{row}"),
    ]
    return _with_payoffs(Live(cells, columns), settings, "hold", outcomes.payoffs(weight), payoff)


def _best_weight(risk: Risk, size: int) -> str:
    """P1 in its one-quantile form, with the solver's ties: see `solver.problems`."""
    mean = f"AVERAGE({_range('D', size)})"
    pays, loses = f"hold<{mean}*(1-tolerance)", f"{mean}<hold*(1-tolerance)"
    crossing = "MIN(1,ABS((floor_multiple-1)*hold/(critical_value-hold)))"
    short = "critical_value<floor_multiple*hold*(1-tolerance)"
    # With the floor above b, a mean below b leaves the least weight that reaches the floor. Under
    # CVaR no weight then does; under VaR, an α of 100% lifts the limit.
    above = "1"
    if risk is Risk.VAR:
        short = f"AND(alpha*(1+tolerance)<1,{short})"
        above = f"IF({loses},IF(alpha*(1+tolerance)<1,{crossing},0),1)"
    return (
        f'=IF(floor_multiple>1+tolerance,IF({short},"{INFEASIBLE}",{above}),'
        f"IF({pays},IF({short},{crossing},1),0))"
    )


def _contract(decision: ContractDecision) -> Live:
    ahead, settings, solution = decision.outlook, decision.case.settings, decision.solution
    keep, convert, cash_out = solution.parts if solution.feasible else (0.0, 0.0, 1.0)
    form, way = money_format(ahead.cash), ahead.today.best
    converted = "=convert+cash_out" if way and way.route is Route.CONVERT else "=convert"
    cells = dict(_question(settings)) | {
        "cash": Cell(ahead.cash, form),
        "keep": Cell(keep, PART),
        "convert": Cell(convert, PART),
        "cash_out": Cell(cash_out, PART, "=ROUND(1-keep-convert,12)"),
        "weight": Cell(convert + cash_out * (converted != "=convert"), PART, converted),
    }
    columns = [
        Column("Keep", ahead.keep.tolist(), form),
        Column("Convert", ahead.convert.tolist(), form),
        Column("Cash out", [ahead.cash] * ahead.keep.size, form, "=cash"),
    ]
    is_open = {"keep": not ahead.forced, "convert": ahead.today.convertible, "cash_out": way}
    return _with_payoffs(
        Live(cells, columns, tuple(name for name in is_open if not is_open[name])),
        settings,
        "cash",
        keep * ahead.keep + convert * ahead.convert + cash_out * ahead.cash,
        "=keep*B{row}+convert*C{row}+cash_out*D{row}",
    )


def _question(settings: Settings) -> Iterator[tuple[str, Cell]]:
    # These formats leave room for the digits of a value that is typed over them.
    yield "alpha", Cell(settings.alpha, "0.0###%")
    yield "floor_multiple", Cell(settings.beta)
    if settings.problem is Problem.MINIMIZE_RISK:
        yield "required_multiple", Cell(settings.beta_required)


def _with_payoffs(
    live: Live, settings: Settings, certain: str, payoffs: Floats, formula: str
) -> Live:
    """Add each scenario's payoff, and the totals. `certain` names the cell that sets the floor."""
    base, size = live.cells[certain].value, payoffs.size
    assert isinstance(base, float)
    floor, form, mean = settings.beta * base, money_format(base), float(payoffs.mean())
    short, on_the_floor = below(payoffs, floor), np.abs(payoffs - floor) <= TOLERANCE * floor
    columns = [
        Column("Scenario", list(range(1, size + 1))),
        *live.columns,
        Column("Payoff", payoffs.tolist(), form, formula),
        Column("Shortfall", short.astype(int).tolist(), "0", _SHORT),
        Column("On the floor", on_the_floor.astype(int).tolist(), "0", _ON_THE_FLOOR),
    ]
    shortfalls, allowed = int(short.sum()), allowed_shortfalls(size, settings.alpha)
    cells = live.cells | {
        "floor_payoff": Cell(floor, form, f"=floor_multiple*{certain}"),
        "expected_payoff": Cell(mean, form, f"=AVERAGE({_range('E', size)})"),
        "shortfall_probability": Cell(shortfalls / size, "0.00%", f"=shortfalls/{size}"),
        "shortfalls": Cell(shortfalls, WHOLE, f"=SUM({_range('F', size)})"),
    }
    met, test = shortfalls <= allowed, "shortfalls<=shortfalls_allowed"
    if settings.risk is Risk.CVAR:
        tail = Outcomes(payoffs.clip(0), base).tail_mean(settings.alpha)
        cells["tail_mean"] = Cell(tail, form, _at_alpha("E", Risk.CVAR, size))
        met, test = not below(tail, floor), "tail_mean>=floor_payoff*(1-tolerance)"
    elif settings.problem is Problem.MAXIMIZE_RETURN:
        cells["shortfalls_allowed"] = Cell(allowed, WHOLE, f"={_allowed(size)}")
    if settings.problem is Problem.MINIMIZE_RISK:
        met = not below(mean, settings.beta_required * base)
        test = f"expected_payoff>=required_multiple*{certain}*(1-tolerance)"
    possible = ["cash_out>=0"] * ("cash_out" in cells) + [f"{name}=0" for name in live.closed]
    met = met and not any(cells[name].value for name in live.closed)
    test = f"AND({','.join([test, *possible])})" if possible else test
    cells["limit_met"] = Cell("yes" if met else "no", formula=f'=IF({test},"yes","no")')
    return Live(cells, columns, live.closed)


def _range(column: str, size: int) -> str:
    return f"{SCENARIOS}!${column}$2:${column}${size + 1}"


def _allowed(size: int) -> str:
    return f"INT({size}*alpha*(1+tolerance))"


def _at_alpha(column: str, risk: Risk, size: int) -> str:
    """What the limit looks at in a column: a ranked value, or the mean of the worst α."""
    values = _range(column, size)
    if risk is Risk.VAR:
        return f"=SMALL({values},MIN({size},{_allowed(size)}+1))"
    worst = f"MAX(1,{size}*alpha)"
    edge = f"SMALL({values},MIN({size},INT({worst})+1))"
    return f"={edge}-SUMPRODUCT(({values}<{edge})*({edge}-{values}))/{worst}"

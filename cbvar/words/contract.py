"""The whole contract's answer: an instruction, the three choices, and what decides between them."""

import math
from collections.abc import Iterator

from cbvar.bond.clauses import Revision, SoftCall
from cbvar.decision.contract import Cause, ContractDecision, Outlook
from cbvar.decision.deadlines import Event
from cbvar.decision.today import Count, Route
from cbvar.formatting import count, money, percent
from cbvar.solver.inputs import Risk
from cbvar.words.parts import Answer, deadline_in_words, feasible_with, shares_for

# Whole bonds that cost more of the holding than this are worth a word.
_LUMPY = 0.05


def answer(decision: ContractDecision) -> Answer:
    ahead, solution, settings = decision.outlook, decision.solution, decision.case.settings
    currency, lead = decision.case.prices.currency, " ".join(_dates(decision))
    floor = money(settings.beta * ahead.cash)
    if solution.expected is None or solution.shortfall_probability is None:
        if (best := solution.nearest_beta_required) is None:
            headline = "Infeasible: no mix keeps this floor"
            detail = (
                f"The floor of {floor} is above the {money(ahead.cash, currency)} that is certain."
            )
        else:
            headline = "Infeasible: no mix reaches the required payoff"
            detail = (
                f"You require {money(settings.beta_required * ahead.cash, currency)} a bond by "
                f"{ahead.date}, and the most that can be expected is {money(best * ahead.cash)}."
            )
        return Answer(headline, lead, detail, feasible_with(solution))
    if solution.cash_out == 1:
        paid = f"{money(solution.expected, currency)} a bond on {ahead.date}"
        detail = f"Done at today's price, that is {paid}, for certain."
        if ahead.today.best and ahead.today.best.route is Route.PUT:
            detail = f"If the issuer pays, that is {paid}."
    else:
        detail = (
            f"Expect {money(solution.expected, currency)} a bond on {ahead.date}, with a "
            f"{percent(solution.shortfall_probability)} chance of less than {floor}."
        )
        if solution.tail_mean is not None:
            detail += (
                f" The worst {percent(settings.alpha, 2)} average {money(solution.tail_mean)}."
            )
    reason = _cause(decision)
    if not decision.whole:
        reason += f" No split of {count(decision.case.bond.held, 'whole bond')} meets the limit."
    elif decision.divisible_keep - solution.parts[0] > _LUMPY:
        reason += f" If bonds could be split, you would keep {percent(decision.divisible_keep, 0)}."
    return Answer(_instruction(decision), lead, detail, reason + _given_up(decision))


def _given_up(decision: ContractDecision) -> str:
    """Where the only way to cash is to convert a bond that is worth more than its shares."""
    ahead, now = decision.outlook, decision.outlook.today
    converts = decision.solution.cash_out and now.best and now.best.route is Route.CONVERT
    if not converts or ahead.forced or now.market_price or ahead.worth < 1.02 * now.parity:
        return ""
    return (
        f" Each one converted gives up {money(ahead.worth - now.parity)} of its worth today: if it "
        "can be sold, give its market price."
    )


def _instruction(decision: ContractDecision) -> str:
    ahead, case = decision.outlook, decision.case
    (keep, convert, cash_out), held, way = decision.bonds, case.bond.held, ahead.today.best
    everything = "your bond" if held == 1 else f"all {held:,} bonds"
    if way is None:
        opens = ahead.today.opens
        until = f"until {opens}" if opens else "before they are repaid"
        return f"Keep {everything}: there is no way out {until}"

    def these(number: int) -> str:
        if number == held:
            return everything
        return f"{number:,}" if steps else f"{number:,} of your {held:,} bonds"

    steps: list[tuple[str, str]] = []
    forced, by = ahead.forced, ""
    if forced and not (forced.event is Event.PUT and way.route is Route.PUT):
        by = f" by {forced.date}"
    if convert and cash_out and way.route is Route.CONVERT:
        converted = f"{these(convert + cash_out)}{by}"
        steps.append(("convert", f"{converted} (selling the shares of {cash_out:,})"))
    else:
        if cash_out and way.route is Route.CONVERT:
            steps.append(("convert", f"{these(cash_out)}{by} and sell the shares"))
        elif cash_out:
            when = f" on {way.date}" if way.date != case.as_of else by
            steps.append((way.route.value, f"{these(cash_out)}{when}"))
        if convert:
            steps.append(("convert", f"{these(convert)}{by} and hold the shares"))
    if keep:
        called = next((each for each in ahead.deadlines if each.event is Event.CALL), None)
        steps.append(
            ("keep", f"{these(keep)}{f' until {called.date} at the latest' if called else ''}")
        )
    simple = len(steps) == 2 and not convert and way.route is not Route.CONVERT
    (verb, rest), *others = steps
    text = (" and " if simple else "; ").join(
        [f"{verb.capitalize()} {rest}", *map(" ".join, others)]
    )
    if forced:
        return f"{text}, or lose {money(forced.loss, case.prices.currency)} a bond"
    return text


def _dates(decision: ContractDecision) -> Iterator[str]:
    ahead, currency = decision.outlook, decision.case.prices.currency
    for deadline in ahead.deadlines[:2]:
        yield deadline_in_words(deadline, currency)
    for each in ahead.today.counts:
        # A revision costs the holder nothing.
        if each.nearly_full and not isinstance(each.clause, Revision):
            yield count_in_words(each)
    if ahead.pricing.distressed:
        yield (
            f"The price signals distress: it implies a "
            f"{percent(ahead.pricing.default_chance(ahead.years), 0)} chance of default by "
            f"{ahead.date}."
            if decision.case.settings.default_chance is None
            else f"The price signals distress; you put the chance of default by {ahead.date} at "
            f"{percent(ahead.pricing.default_chance(ahead.years), 0)}."
        )


def count_in_words(found: Count) -> str:
    clause = found.clause
    side = "above" if isinstance(clause, SoftCall) else "below"
    who, act = "you", "put"
    if isinstance(clause, SoftCall | Revision):
        who, act = "the issuer", "call" if isinstance(clause, SoftCall) else "revise"
    outcome = f"{who} can {act} now"
    if found.missing:
        outcome = f"{found.missing} more {'lets' if found.missing == 1 else 'let'} {who} {act}"
    if found.met + found.missing > clause.days:
        outcome += ", since older days drop out"
    about, why = ("About ", " (an estimate, without daily prices)") if found.estimated else ("", "")
    return (
        f"{about}{found.met} of the last {count(clause.out_of, 'day')} "
        f"{'was' if found.met == 1 else 'were'} {side} {percent(clause.trigger, 2)}{why}: "
        f"{outcome}."
    )


def _cause(decision: ContractDecision) -> str:
    ahead, settings = decision.outlook, decision.case.settings
    gain = money(abs(ahead.mean_keep - ahead.cash))
    match decision.cause:
        case Cause.NO_WAY_OUT:
            return "It cannot be converted or put today, and has no market price to sell at."
        case Cause.DEADLINE:
            return "The deadline decides: keeping is no longer a choice."
        case Cause.RISK_LIMIT:
            return (
                f"The risk limit decides: a kept bond expects {gain} more than cash, but keeping "
                "more would break the floor too often."
            )
        case Cause.WITHIN_LIMIT:
            return f"A kept bond expects {gain} more than cash, and all of them fit the risk limit."
        case Cause.DEAR:
            above = percent(math.expm1(ahead.pricing.gap or 0), 0)
            return (
                f"The bond is dear, {above} above its model value, so keeping expects {gain} less "
                "than cash."
            )
        case Cause.CASH_PAYS_MORE:
            return (
                f"Cash pays more: at a return μ of {percent(settings.expected_return, 2)}, "
                f"keeping expects {gain} less."
            )
        case Cause.DIVIDENDS:
            return (
                "Dividends decide: the shares pay more than the bond's coupon and protection are "
                "worth."
            )
        case Cause.SHARES_PAY_MORE:
            return (
                "The shares expect more than the bond, which the issuer can call or which is "
                "priced for a fall."
            )
        case Cause.REQUIRED_PAYOFF:
            return "The required payoff decides: this is the least risk that reaches it."
        case Cause.CASH_IS_ENOUGH:
            return "Cash gives the required payoff with no risk. A β* above 1 would change that."
    return "The floor decides: it is above the cash, so only a risky choice can reach it."


def choices(decision: ContractDecision) -> list[list[str]]:
    ahead, settings = decision.outlook, decision.case.settings
    now, way = ahead.today, ahead.today.best
    tail = "Mean of worst" if settings.risk is Risk.CVAR else "Worst"
    worst = ahead.worst(settings.alpha, settings.risk)
    columns = [
        [
            decision.case.prices.currency + " a bond"
            if decision.case.prices.currency
            else "A bond",
            "Worth today",
            "Expected",
            f"{tail} {percent(settings.alpha, 2)}",
        ],
        ["Keep", *map(money, (ahead.worth, ahead.mean_keep, worst[0]))],
        ["Convert", *map(money, (now.parity, ahead.mean_convert, worst[1]))],
        [
            f"Cash out ({way.route})" if way else "Cash out",
            *map(money, (way.amount if way else 0, ahead.cash, ahead.cash)),
        ],
    ]
    if ahead.forced:
        columns[1][1:] = [money(ahead.forced.after), "–", "–"]
        columns[1][0] = "Do nothing"
    for column, is_open in ((columns[2], now.convertible), (columns[3], way)):
        if not is_open:
            column[1:] = ["closed", "–", "–"]
    return [list(row) for row in zip(*columns, strict=True)]


def premium_in_words(ahead: Outlook) -> str:
    source = "market price" if ahead.today.market_price else "model value"
    premium = percent(round(ahead.worth / ahead.today.parity - 1, 4))
    return f"Parity {money(ahead.today.parity)} · premium {premium} at the {source}"


def particulars(decision: ContractDecision) -> Iterator[str]:
    ahead, case, solution = decision.outlook, decision.case, decision.solution
    now, priced, currency = ahead.today, ahead.pricing, case.prices.currency
    yield (
        f"{premium_in_words(ahead)}. The model values a bond at {money(priced.value, currency)}, "
        f"over a bond floor of {money(priced.floor)}."
    )
    if solution.expected is None:
        return
    _, convert, cash_out = decision.bonds
    by_converting = cash_out if now.best and now.best.route is Route.CONVERT else 0
    if converted := convert + by_converting:
        yield (
            f"Converting {count(converted, 'bond')} gives {shares_for(case, converted, now.price)}."
        )
    if cash_out and now.best:
        yield f"Cashing out brings {money(cash_out * now.best.amount, currency)}."
    yield (
        "The whole holding is expected to be worth "
        f"{money(case.bond.held * solution.expected, currency)} on {ahead.date}."
    )

"""Warnings, and the buttons that mend what they name."""

from cbvar.bond.clauses import Call
from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.decision import findings
from cbvar.decision.checks import check, too_few
from cbvar.decision.findings import Finding
from cbvar.decision.remedies import Aim, Remedy
from cbvar.fields import fields_of
from cbvar.formatting import SYMBOLS, count, exact, money, percent
from cbvar.prices.checks import Halt
from cbvar.scenarios.models import Scenarios
from cbvar.solver.allocation import Allocation
from cbvar.words.case import value_in_words
from cbvar.words.contract import count_in_words
from cbvar.words.parts import bound


def warnings(case: Case) -> list[str]:
    """Every one, for the command and the reports."""
    return [warning(each, case) for each in (too_few(case), *check(case)) if each]


def warning(finding: Finding, case: Case) -> str:
    bond, currency = case.bond, case.prices.currency
    match finding:
        case findings.Placeholders(names):
            terms = (
                f"{FIELDS[n].label[0].lower()}{FIELDS[n].label[1:]} {value_in_words(case, n)}"
                for n in names
            )
            return f"Assumed, as placeholders until you give your own: {'; '.join(terms)}."
        case findings.Impossible(error):
            return str(error)
        case findings.YieldUnused():
            return "The redemption is used as typed. Clear it to use the guaranteed yield."
        case findings.RatioDisagrees():
            return _ratio(finding)
        case findings.Misquoted():
            return _misquoted(finding, case)
        case findings.HighRate(name, rate):
            return (
                f"{FIELDS[name].label}: {percent(rate, 2)} a year is very high. If you meant "
                f"{rate:g}%, write it so, with the sign."
            )
        case findings.NoIssuePrice(floor):
            return (
                f"The conversion price at issue is blank, so refixing's floor is taken from "
                f"today's, at {money(floor)}. If the price has been refixed, give the one at issue."
            )
        case findings.Replayed(price):
            return (
                f"The typed conversion price of {exact(bond.conversion_price)} is used, but the "
                f"terms and the closes lead to {money(price)}. Check the issuer's latest notice."
            )
        case findings.TooFew():
            return _too_few(finding)
        case findings.CallOpen(Call() as call):
            why = (
                f", since the stock is above the trigger of {exact(call.trigger)}"
                if call.trigger
                else ""
            )
            return (
                f"The issuer can call the bond today at {exact(call.price, currency)}{why}. "
                "Holding to maturity may not be your choice."
            )
        case findings.CallOpen(counted) if not isinstance(counted, Call):
            return f"{count_in_words(counted)} Holding to maturity may not be your choice."
        case findings.OutOfTheMoney(day, price):
            return (
                f"On {day} the stock, at {money(price, currency)}, is below the conversion price "
                f"of {exact(bond.conversion_price)}."
            )
        case findings.Stale(last, True):
            return f"The prices are stale for a decision today: the last is from {last}."
        case findings.Stale(last):
            return f"The last price before the decision date is from {last}."
        case findings.BeforeIssue(issue):
            return f"The decision date is before the bond's issue on {issue}."
        case findings.Flat():
            return "The history is flat in the window, as in a trading halt, so it shows no risk."
        case Halt():
            return _halt(finding, case)
        case findings.Unquoted():
            return (
                "Without a market price the bond is taken to be unsaleable. Type its price: "
                "selling usually beats converting."
            )
        case findings.FarFromModel(price, value):
            return (
                f"The market price of {money(price, currency)} is "
                f"{percent(abs(price / value - 1), 0)} "
                f"{'above' if price > value else 'below'} the model's {money(value)}, and the "
                "answer "
                "assumes that this gap closes. Check the terms, the spread and the volatility."
            )
    return f"In the window: {finding}"


def _ratio(finding: findings.RatioDisagrees) -> str:
    text = (
        f"The ratio of {finding.typed:g} is used as typed, but face / conversion price is "
        f"{finding.true:.4g} shares a bond."
    )
    match finding.solution:
        case None:
            return text
        case found if found.weight is None:
            return f"{text} At that ratio the problem is infeasible."
        case Allocation(keep=float(keep)):
            return f"{text} At that ratio the answer is to keep {percent(keep)}."
    return f"{text} At that ratio the answer is to convert {percent(finding.solution.weight or 0)}."


def _subject(finding: findings.Misquoted) -> str:
    field = FIELDS[finding.path[0]]
    label = fields_of(field.of)[finding.path[1]].label if finding.path[1:] else field.label
    return {"trigger": "call trigger", "called at": "announced call price"}.get(
        label.lower(), label.lower()
    )


def _misquoted(finding: findings.Misquoted, case: Case) -> str:
    trigger = finding.path[-1] == "trigger"
    whole = case.bond.conversion_price if trigger else case.bond.face
    quoted = "a multiple" if finding.per == 1 else f"quoted per {finding.per:,}"
    return (
        f"The {_subject(finding)} of {finding.typed:,.10g} is {percent(finding.typed / whole)} of "
        "the "
        f"{'conversion price' if trigger else 'face'}, {whole:,.10g}. If it is {quoted}, give "
        f"{percent(finding.typed / finding.per, 4)} or {finding.meant:,.10g}."
    )


def _too_few(finding: findings.TooFew) -> str:
    if finding.drawn:
        return (
            f"{count(finding.size, 'close')} are too few to draw scenarios from: that takes at "
            f"least {finding.needed}."
        )
    risk = f"a risk of {percent(finding.alpha, 2)}" if finding.alpha else "a small risk"
    return (
        f"{count(finding.size, 'scenario')} {'is' if finding.size == 1 else 'are'} too few to show "
        f"{risk}: that takes at least {finding.needed:,}, so the real risk is higher."
    )


def _halt(halt: Halt, case: Case) -> str:
    settings = case.settings
    effect = "so the risk is understated"
    if settings.model is Model.CONTRACT or settings.scenarios is Scenarios.FORECAST:
        effect = "which the forecast does not count as calm"
    return (
        f"{halt.closes:,} of the window's {halt.out_of:,} closes repeat one price, as in a trading "
        f"halt (the longest from {halt.start} to {halt.end}), {effect}."
    )


def fix_label(finding: findings.Misquoted) -> str:
    return f"Make the {_subject(finding)} {finding.meant:,.10g}"


def remedy_label(remedy: Remedy, case: Case) -> str:
    window = remedy.changes.get("window", 0)
    match remedy.aim:
        case Aim.PAYING_WINDOW:
            return (
                f"Try the nearest window that pays: {count(window, case.settings.frequency.unit)}"
            )
        case Aim.ALL_CLOSES:
            return f"Use all {window:,} closes"
        case Aim.DAILY:
            return f"Use {window:,} daily closes"
    ((name, value),) = remedy.changes.items()
    return f"Set {SYMBOLS[name]} to {bound(name, value)}"

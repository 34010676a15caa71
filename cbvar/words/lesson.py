"""The slides around an algorithm's steps: the set-up, the check, the MILP and the contract."""

import numpy as np

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.formatting import count, percent
from cbvar.lesson.milp_race import Race
from cbvar.lesson.right_to_convert import Contract, Keeping
from cbvar.lesson.slides import Slide, Walk
from cbvar.solver.inputs import Risk, excess
from cbvar.solver.steps import Bound
from cbvar.words.case import case_in_words
from cbvar.words.lesson_steps import SIGNS, Text, amount, decimal, indexed, step_text

_NAMES = {
    Slide.START: "Start",
    Slide.FLOOR: "Floor",
    Slide.MEAN: "Mean",
    Slide.COUNT: "Count k",
    Slide.SORT: "Sort w",
    Slide.PLACE: "Find j*",
    Slide.SLACK: "Spare δ",
    Slide.ANSWER: "Answer",
    Slide.CHECK: "Check",
    Slide.MILP: "MILP",
    Slide.KEEP: "Keep",
    Slide.CONTRACT: "Contract",
}


def slide_name(slide: Slide, walk: Walk) -> str:
    step = walk.steps.get(slide)
    return bound_name(step) if isinstance(step, Bound) else _NAMES[slide]


def bound_name(bound: Bound) -> str:
    return "λmax" if bound.upper else "λmin"


def whereabouts(slide: Slide, walk: Walk) -> str:
    if slide in (Slide.KEEP, Slide.CONTRACT):
        return "Beyond the paper"
    step = walk.steps.get(slide)
    return f"Algorithm {walk.trace.algorithm}" + (f", step {step.number}" if step else "")


def case_note(case: Case) -> str:
    """Which case is worked through, and what of it the paper's algorithms leave out."""
    note = case_in_words(case.change(model=Model.PAPER))
    if case.settings.model is Model.CONTRACT:
        note += " · in the paper's model, not the whole contract"
    return note + " · under VaR, not CVaR" * (case.settings.risk is Risk.CVAR)


def slide_text(slide: Slide, walk: Walk) -> Text:
    """Any slide up to the MILP."""
    if slide in walk.steps:
        return step_text(walk.steps[slide], walk)
    return {Slide.START: _start, Slide.CHECK: _check, Slide.MILP: _program}[slide](walk)


def _start(walk: Walk) -> Text:
    question, size, floor = walk.question, walk.outcomes.size, amount(walk.floor)
    if walk.maximises:
        symbol, multiple = "β", question.beta
        goal = f"the highest mean, with at most {walk.allowed:,} of {size:,} below {floor}"
    else:
        symbol, multiple = "β*", question.beta_required
        goal = f"the fewest below {floor}, with a mean of at least {amount(walk.required)}"
    return Text(
        "Each scenario is a line",
        ["Payoff = b + λ(v − b)", f"{question.problem}: {goal}"],
        f"A bond pays b = {amount(walk.outcomes.hold)} if held, and v if converted. λ is the part "
        f"converted. As {symbol} {SIGNS[int(np.sign(excess(multiple)))]} 1, Algorithm "
        f"{walk.trace.algorithm} applies.",
    )


def _check(walk: Walk) -> Text:
    outcomes, rows = walk.outcomes, [("v", "Payoff", f"Below {amount(walk.floor)}?")]
    for rank in walk.listed:
        value = outcomes.ranked(rank)
        paid = amount(outcomes.payoff(walk.weight, value))
        rows.append((amount(value), paid, "yes" if rank < walk.shortfalls else "no"))
    mean = amount(outcomes.payoff(walk.weight, outcomes.mean))
    short = f"{walk.shortfalls:,} of {outcomes.size:,} below the floor"
    if walk.maximises:
        reason = f"{short}, {walk.allowed:,} allowed. Mean {mean}."
    else:
        reason = f"{short}. Mean {mean}, {amount(walk.required)} required."
    if len(walk.listed) < outcomes.size:
        reason += " Those nearest the floor are listed."
    return Text(f"Check by hand at λ = {decimal(walk.weight)}", (), reason, rows)


def _program(walk: Walk) -> Text:
    """The program that HiGHS is given, in money."""
    outcomes, size = walk.outcomes, walk.outcomes.size

    def payoff(value: float) -> str:
        gain = value - outcomes.hold
        return f"{amount(outcomes.hold)} {'−' if gain < 0 else '+'} {amount(abs(gain))} λ"

    floors = [
        f"{payoff(outcomes.ranked(rank))} ≥ {amount(walk.floor)} {indexed('y', rank + 1)}"
        for rank in (range(size) if size <= 5 else (0, 1, size - 2, size - 1))
    ]
    if size > 5:
        floors.insert(2, f"… and {size - 4:,} more …")
    names = [indexed("y", place) for place in (range(1, size + 1) if size <= 3 else (1, size))]
    total = (" + " if size <= 3 else " + … + ").join(names)
    if walk.maximises:
        goal = "maximise", payoff(outcomes.mean)
        target = f"{total} ≥ {size - walk.allowed:,}"
    else:
        goal = "minimise", f"1 − ({total}) / {size:,}"
        target = f"{payoff(outcomes.mean)} ≥ {amount(walk.required)}"
    lines = [*floors, target, "0 ≤ λ ≤ 1, each y is 0 or 1"]
    return Text(
        "The same problem as a MILP",
        reason="y = 1 holds a scenario to the floor; y = 0 lets it go.",
        table=[goal, *(("" if at else "subject to", line) for at, line in enumerate(lines))],
    )


def race_text(race: Race, walk: Walk) -> Text:
    rows = [("", "λ*", "Mean" if walk.maximises else "α*", "Time")]
    for method, run in zip((f"Algorithm {walk.trace.algorithm}", "HiGHS"), race, strict=True):
        weight, objective = "infeasible", ""
        if run.weight is not None and run.objective is not None:
            weight = decimal(round(run.weight, 9))
            objective = amount(run.objective) if walk.maximises else percent(run.objective, 2)
        rows.append((method, weight, objective, f"{run.seconds * 1000:,.2f} ms"))
    if not race.same_optimum:
        verdict = "They differ: HiGHS accepts a payoff a millionth of b under the floor."
    elif race.milp.weight is None:
        verdict = "Both find the problem infeasible."
    else:
        verdict = "Both reach the same optimum" + (
            "." if race.same_weight else ", at equally good weights."
        )
    return Text("", reason=verdict, table=rows)


def early_name(few: Keeping) -> str:
    return f"Convert {percent(few.weight)} now" if few.weight else "Hold for b"


def keeping_text(few: Keeping, walk: Walk) -> Text:
    rows = [tuple(map(amount, row)) for row in zip(few.values, few.early, few.kept, strict=True)]
    means = "Mean", amount(float(few.early.mean())), amount(float(few.kept.mean()))
    gain = f"and {amount(few.gain)} more on average" if few.gain > 0 else "and here the same"
    sampled = few.values.size < walk.outcomes.size
    return Text(
        "Keep the right to convert",
        reason="A kept bond can convert at maturity, and pays max(b, v): never less, "
        f"{gain}. Dividends or a clause can change that.",
        table=[
            (f"v (5 of {walk.outcomes.size:,})" if sampled else "v", early_name(few), "Keep"),
            *rows,
            means,
        ],
    )


def contract_text(contract: Contract) -> Text:
    found, walk = contract.allocation, contract.walk
    reason = (
        "Keeping beats holding shares, so only cash cuts the risk. Say that a bond's shares sell "
        f"today for their mean, c = {amount(walk.outcomes.hold)}. Put c for b and max(b, v) for v: "
        f"it is Algorithm {walk.trace.algorithm} again, with the floor βc = {amount(walk.floor)}. "
        "On Decide, the whole contract does this on paths that follow every clause."
    )
    if found.expected is None:
        working = ["Infeasible: no split meets these inputs"]
    else:
        keep, convert, cash_out = map(percent, found.parts)
        short = round((found.shortfall_probability or 0) * walk.outcomes.size)
        working = [
            f"Keep {keep}, convert {convert}, cash out {cash_out}",
            f"Mean payoff {amount(found.expected)}, {count(short, 'shortfall')}",
        ]
    return Text("The same solver, on the contract", working, reason)

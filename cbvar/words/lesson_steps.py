"""The steps of Algorithms I–VI, each as a question, its working and its reason."""

from collections.abc import Sequence
from typing import NamedTuple

from cbvar.formatting import count, money, percent
from cbvar.lesson.slides import MOST_ROWS, Walk
from cbvar.solver import steps
from cbvar.solver.steps import Rule

Table = Sequence[Sequence[str]]


class Text(NamedTuple):
    """A slide, from top to bottom. The table's first row is its heading."""

    title: str
    working: Sequence[str] = ()
    reason: str = ""
    table: Table = ()


SIGNS = {-1: "<", 0: "=", 1: ">"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# For each way to stop: how λ* is found, how α* is, and why.
_RULES = {
    Rule.HOLDING_PAYS_MORE: ("", "", "Converting adds nothing to the mean, so hold every bond."),
    Rule.ALL_FORGIVEN: (
        "",
        "",
        "With j* ≤ 0 no crossing binds, so convert all. The paper leaves this case out.",
    ),
    Rule.FIRST_UNFORGIVEN: (
        "min(1, {w})",
        "",
        "Convert up to this crossing. Any more makes one shortfall too many.",
    ),
    Rule.FEW_ENOUGH: ("", "", "k ≤ ⌊nα⌋ = {allowed}, so all k may fall short: convert all."),
    Rule.TOO_MANY: ("", "", "k > ⌊nα⌋ = {allowed}, and any λ above 0 makes all k fall short."),
    Rule.LIMIT_OUT_OF_REACH: ("", "", "Too many fall short even with all converted."),
    Rule.CONVERTING_PAYS_MORE: ("", "", "Converting all meets the limit, and no λ pays more."),
    Rule.NONE_TO_LIFT: (
        "",
        "",
        "j* + δ + 1 is past the last w: all may fall short, so hold. The paper leaves this out.",
    ),
    Rule.LEAST_THAT_LIFTS: (
        "{w}",
        "",
        "Take w at j* + δ + 1: the least that lifts enough scenarios to the floor. The paper "
        "prints j* + δ.",
    ),
    Rule.HOLDING_IS_SAFE: ("", "", "Holding pays enough, and never falls short."),
    Rule.CONVERT_ALL: (
        "",
        "k/n",
        "Converting all leaves only those k short, and no λ leaves fewer. The paper prints "
        "(n − k)/n.",
    ),
    Rule.UPPER_BOUND: (
        "λmax",
        "(n − k + j*)/n",
        "Convert all that the mean allows. The paper prints (k − j*)/n.",
    ),
    Rule.ONLY_HOLDING: ("", "", "Only holding keeps the mean at b, and b is below the floor."),
    Rule.MEAN_OUT_OF_REACH: ("", "", "No λ reaches the required mean."),
    Rule.NONE_TO_SAVE: (
        "",
        "k/n",
        "With j* = 0 all k are lost at λmin already. The paper leaves this case out.",
    ),
    Rule.LAST_SAVED: ("{w}", "(k − j*)/n", "Convert up to this crossing: any more loses another."),
}


def amount(value: float) -> str:
    return money(value).removesuffix(".00").replace("-", "−")


def decimal(weight: float) -> str:
    """Four digits, or as many as tell it from 1."""
    text = f"{weight + 0.0:.4g}"
    return f"{weight:.10g}" if text == "1" else text


def indexed(symbol: str, place: int) -> str:
    return symbol + str(place).translate(_SUBSCRIPTS)


def step_text(step: steps.Step, walk: Walk) -> Text:
    size = walk.outcomes.size
    allowance = f"⌊nα⌋ = ⌊{size:,} × {walk.question.alpha:g}⌋ = {walk.allowed:,}"
    match step:
        case steps.CompareMean():
            return _mean(step, walk)
        case steps.CompareFloor(sign=sign):
            reason = {
                -1: "Holding never falls short. Converting can only add shortfalls.",
                0: "Holding lies on the floor. Any conversion takes each v under b below it.",
                1: "Holding always falls short. Only converting can lift a scenario to the floor.",
            }[sign]
            sides = f"βb = {amount(walk.floor)} {SIGNS[sign]} b = {amount(walk.outcomes.hold)}"
            return Text("Is the floor above b?", [sides], reason)
        case steps.Count():
            return _count(step, walk)
        case steps.Bound():
            return _bound(step, walk)
        case steps.Sort():
            return _sort(step, walk)
        case steps.Forgive(k=k, allowed=allowed, j=j):
            reason = f"The limit forgives {count(allowed, 'shortfall')}. " + (
                f"That leaves {j:,} of the k to keep from falling below the floor."
                if j > 0
                else "That covers every one that can fall short."
            )
            place = f"j* = k − ⌊nα⌋ = {k:,} − {allowed:,} = {amount(j)}"
            return Text("How many may fall short?", [allowance, place], reason)
        case steps.Beyond():
            return _beyond(step)
        case steps.Slack(allowed=allowed, k=k, j=j, delta=delta):
            reason = (
                f"The limit forgives the {k + j:,} that cannot be lifted, and {delta:,} more."
                if delta >= 0
                else f"{k + j:,} cannot be lifted, and the limit forgives only {allowed:,}."
            )
            slack = f"δ = ⌊nα⌋ − k − j* = {allowed:,} − {k:,} − {j:,} = {amount(delta)}"
            return Text("Is there room to spare?", [allowance, slack], reason)
        case steps.Stop():
            return _stop(step, walk)


def _mean(step: steps.CompareMean, walk: Walk) -> Text:
    target = f"{'β*b' if step.required else 'b'} = {amount(step.target)}"
    working = [f"mean(v) = {amount(walk.outcomes.mean)} {SIGNS[step.sign]} {target}"]
    if walk.maximises:
        reason = {
            1: "Each bond converted raises the mean. Convert as much as the risk limit allows.",
            0: "Every λ has the same mean.",
            -1: "Each bond converted lowers the mean. Convert as little as the risk limit allows.",
        }[step.sign]
        return Text("Does converting pay on average?", working, reason)
    if step.target > walk.outcomes.hold:
        reasons = "Converting enough reaches it.", "Neither holding nor converting reaches it."
    else:
        reasons = "Every λ does, so λ is free.", "Converting all misses it, so λ is held down."
    return Text("Is the required mean reached?", working, reasons[step.sign < 0])


def _count(step: steps.Count, walk: Walk) -> Text:
    side = "below" if step.under else "at or above"
    working = f"k = {step.k:,} of {walk.outcomes.size:,} are {side} βb = {amount(walk.floor)}"
    if not step.under:
        return Text("Which can reach the floor?", [working], "The others fall short at every λ.")
    if walk.floor > walk.outcomes.hold:
        reason = "These start below the floor and end below it, whatever λ is."
    else:
        reason = "Only these can fall short. The others are safe at every λ."
    return Text("Which end below the floor?", [working], reason)


def _bound(step: steps.Bound, walk: Walk) -> Text:
    hold, mean = walk.outcomes.hold, walk.outcomes.mean
    numbers = f"= {amount(abs(walk.required - hold))} / {amount(abs(mean - hold))}"
    working = f"{numbers} = {decimal(step.weight)}"
    if step.upper:
        formula = "λmax = (1 − β*)b / (b − mean)"
        reason = "Beyond it, the mean payoff is below the required one."
        return Text("How much may be converted?", [formula, working], reason)
    formula = "λmin = (β* − 1)b / (mean − b)"
    reason = "Short of it, the mean payoff is below the required one."
    return Text("How much must be converted?", [formula, working], reason)


def _sort(step: steps.Sort, walk: Walk) -> Text:
    rising = walk.floor > walk.outcomes.hold
    formula = "w = (β − 1)b / (v − b)" if rising else "w = (1 − β)b / (b − v)"
    rows = [
        (amount(value), f"{indexed('w', place)} = {decimal(weight)}")
        for place, (value, weight) in enumerate(zip(step.values, step.w, strict=True), 1)
    ]
    if len(rows) > MOST_ROWS:
        rows = [*rows[:2], ("…", "…"), *rows[-3:]]
    reason = f"A scenario is safe {'from its w on' if rising else 'up to its w'}."
    return Text(
        "Where does each cross the floor?",
        [formula],
        reason if rows else "None does, so there is nothing to sort.",
        [("v", "Largest first"), *rows] if rows else (),
    )


def _beyond(step: steps.Beyond) -> Text:
    found = f"j* = {step.j:,} of the w"
    if step.bound is None:
        reason = "A crossing past λ = 1 would be out of reach. A v at or above βb never has one."
        return Text("Do any cross too late?", [f"{found} exceed 1"], reason)
    bound = decimal(step.bound.weight)
    if step.bound.upper:
        reason = "Those would need more converted than the mean allows, so they fall short too."
        return Text("Do any cross too late?", [f"{found} exceed λmax = {bound}"], reason)
    reason = "Those can be kept from falling short. The others have crossed before λmin."
    return Text("Which can still be saved?", [f"{found} are at least λmin = {bound}"], reason)


def _stop(step: steps.Stop, walk: Walk) -> Text:
    how, ratio, reason = _RULES[step.rule]
    reason, found = reason.format(allowed=f"{walk.allowed:,}"), walk.solution
    if step.weight is None or found.weight_range is None:
        nearest = (
            f"β* can be {found.nearest_beta_required:.6g} at most"
            if found.nearest_alpha is None
            else f"α must be {percent(found.nearest_alpha, 2)} at least"
        )
        return Text("Infeasible", [nearest], reason)
    how = how.format(w=indexed("w", step.place or 0))
    working = [" = ".join(filter(None, ["λ*", how, decimal(step.weight)]))]
    if step.shortfalls is not None:
        size = walk.outcomes.size
        parts = ["α*", ratio, f"{step.shortfalls:,}/{size:,}", percent(step.shortfalls / size, 2)]
        working.append(" = ".join(filter(None, parts)))
    low, high = map(decimal, found.weight_range)
    if low != high:
        working.append(f"Any λ from {low} to {high} is optimal")
    if walk.maximises:
        mean = amount(found.expected or 0)
        working.append(f"Mean payoff {mean}, {count(walk.shortfalls, 'shortfall')}")
    return Text(f"Convert {percent(step.weight)}", working, reason)

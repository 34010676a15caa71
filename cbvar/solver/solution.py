"""The solver's result."""

from dataclasses import dataclass

from cbvar.formatting import money, percent

Interval = tuple[float, float]


@dataclass(frozen=True)
class Solution:
    """The answer to P1 or P2. When it is infeasible, only the `nearest_…` numbers are set.

    Attributes:
        feasible: Whether any weight meets the constraint.
        algorithm: The paper's algorithm for these settings, "I" to "VI"; None under CVaR.
        weight: λ*, the part to convert, picked from `weight_range` as the paper does.
        weight_range: All optimal weights.
        feasible_range: All weights that meet the constraint.
        expected: The mean payoff at `weight`.
        shortfall_probability: The part of the scenarios strictly below the floor; α* in P2.
        tail_mean: The mean payoff of the worst α of the scenarios; set under CVaR.
        richer_weight: An optimal weight with a higher mean than `weight`, if there is one.
        nearest_alpha: The smallest feasible α, with β unchanged (P1).
        nearest_beta: The largest feasible β, with α unchanged (P1).
        nearest_beta_required: The largest feasible β* (P2).
    """

    feasible: bool
    algorithm: str | None
    weight: float | None = None
    weight_range: Interval | None = None
    feasible_range: Interval | None = None
    expected: float | None = None
    shortfall_probability: float | None = None
    tail_mean: float | None = None
    richer_weight: float | None = None
    nearest_alpha: float | None = None
    nearest_beta: float | None = None
    nearest_beta_required: float | None = None

    def __str__(self) -> str:
        if self.weight is None or self.expected is None or self.shortfall_probability is None:
            nearest = (
                f"{name.removeprefix('nearest_')} {value:.6g}"
                for name, value in vars(self).items()
                if name.startswith("nearest_") and value is not None
            )
            return "Infeasible; feasible with " + " or ".join(nearest)
        return (
            f"Convert {percent(self.weight)}: expected payoff {money(self.expected)}, "
            f"shortfall probability {percent(self.shortfall_probability)}"
        )


def shown_weight(solution: Solution) -> float:
    """λ*, or for an infeasible case its best try: everything converted."""
    return 1.0 if solution.weight is None else solution.weight

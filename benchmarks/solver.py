"""The solver against HiGHS, against one selection, and against itself in a loop."""

import functools
from collections.abc import Iterator

import numpy as np

import cbvar
from benchmarks.measure import Result, against, peak_bytes, seconds
from cbvar.solver.inputs import Floats, Problem, Question
from cbvar.solver.milp import solve_milp
from cbvar.solver.outcomes import Outcomes


def _values(size: int) -> Floats:
    return 110 * np.random.RandomState(0).lognormal(0, 0.35, size)


def _first(values: Floats) -> cbvar.Solution:
    return cbvar.maximize_return(values, 100, beta=0.9, alpha=0.05)


def _second(values: Floats) -> cbvar.Solution:
    return cbvar.minimize_risk(values, 100, beta=0.9, beta_required=1.05)


def run() -> Iterator[Result]:
    small, large = _values(1_000), _values(1_000_000)
    selection = seconds(lambda: np.partition(large, 50_000))
    for problem, solve in zip(Problem, (_first, _second), strict=True):
        question = Question(problem, 0.9, 0.05, 1.05)
        ours = seconds(functools.partial(solve, small))
        highs = seconds(functools.partial(solve_milp, Outcomes(small, 100), question), 3)
        what = f"{problem} at n = 1,000, faster than HiGHS"
        yield Result(what, highs / ours, "×", against(ours, highs), at_least=5_000)
        ours = seconds(functools.partial(solve, large))
        what = f"{problem} at n = 1,000,000"
        detail = against(ours, selection)
        yield Result(f"{what}, over numpy.partition", ours / selection, "×", detail, at_most=3)
        memory = peak_bytes(functools.partial(solve, large)) / large.nbytes + 1
        yield Result(f"{what}, memory with the input over the input", memory, "×", at_most=4)

    values, betas, alphas = _values(2_600), np.linspace(0.5, 1.5, 201), np.linspace(0, 1, 201)
    grid = seconds(lambda: cbvar.sweep(values, 100, betas=betas, alphas=alphas))
    pairs = [(beta, alpha) for beta in betas.tolist() for alpha in alphas.tolist()]
    loop = seconds(
        lambda: [cbvar.maximize_return(values, 100, beta=b, alpha=a) for b, a in pairs], 3
    )
    what = "201 × 201 grid at n = 2,600, faster than single solves"
    yield Result(what, loop / grid, "×", against(grid, loop), at_least=2_000)

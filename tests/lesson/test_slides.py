"""The examples, each slide's picture and words, and the step beyond the paper."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cbvar.charts.lesson import keeping_chart, lines_chart
from cbvar.errors import InputError
from cbvar.lesson.exercises import EXAMPLES, on_case
from cbvar.lesson.milp_race import Race, Run, race
from cbvar.lesson.right_to_convert import keeping, whole_contract
from cbvar.lesson.slides import Slide, Walk
from cbvar.solver.inputs import Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.words import lesson as words
from tests.solver.oracles import alphas, enumerate_exactly, multiples, values

questions = st.builds(
    Question, st.sampled_from(Problem), multiples, alphas, multiples, st.just(Risk.VAR)
)


def walk(name, **changes):
    exercise = EXAMPLES[name]
    for each in changes.items():
        exercise = exercise.change(*each)
    return Walk(RankedOutcomes(exercise.v, exercise.b), exercise.question)


def exactly(numbers, hold, question):
    required = question.beta_required if question.problem is Problem.MINIMIZE_RISK else None
    return enumerate_exactly(numbers, hold, question.beta, question.alpha, required)


@pytest.mark.parametrize(
    ("name", "steps"), [("I", 5), ("II", 3), ("III", 6), ("IV", 7), ("V", 4), ("VI", 7)]
)
def test_each_example_runs_its_algorithm_the_long_way(name, steps):
    found = walk(name)
    assert (found.trace.algorithm, len(found.steps), found.solution.feasible) == (name, steps, True)
    assert race(found.outcomes, found.question).same_optimum


@pytest.mark.parametrize(
    ("name", "slide", "short", "lit", "notes"),
    [
        ("I", Slide.MEAN, [], [], {"mean 120", "b 100"}),
        ("I", Slide.COUNT, [50, 80], [], {"floor 90"}),
        ("I", Slide.SORT, [], [80, 50], {"w₁", "w₂"}),
        ("I", Slide.PLACE, [50], [80], {"w₁"}),
        ("I", Slide.ANSWER, [50], [80], {"λ* = 0.5"}),
        ("III", Slide.SLACK, [10, 20, 30, 130], [150], {"w₂"}),
        ("IV", Slide.COUNT, [], [130, 200], {"floor 120"}),
        ("IV", Slide.BOUND, [], [], {"λmax = 0.4545", "β*b 90", "mean 78"}),
        ("IV", Slide.PLACE, [130], [200], {"λmax = 0.4545", "w₁"}),
        ("VI", Slide.PLACE, [50], [80], {"λmin = 0.25"}),
    ],
)
def test_the_picture_shows_what_the_step_is_about(name, slide, short, lit, notes):
    scene = walk(name).scene(slide)
    assert (list(scene.short), list(scene.lit)) == (short, lit)
    assert notes <= {note.text for note in lines_chart(scene).layout.annotations}


@settings(max_examples=150)
@given(values, questions)
def test_every_slide_has_words_and_the_check_counts_as_by_hand(numbers, question):
    found = Walk(RankedOutcomes(numbers, 100), question)
    texts = {slide: words.slide_text(slide, found) for slide in found.slides[:-2]}
    assert len(found.steps) == len(found.trace.steps)
    assert not re.search(r"None\b(?! does)|nan|[{}]|-\d", str(list(map(list, texts.values()))))
    assert (texts[Slide.ANSWER].title == "Infeasible") == (not exactly(numbers, 100, question))
    for value, _, short in texts[Slide.CHECK].table[1:]:
        paid = 100 + found.weight * (float(value) - 100)
        assert (short == "yes") == (paid < 100 * question.beta - 1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"v": "100", "beta": 1},
        {"v": "0"},
        {"v": "0, 1e12", "b": 1e-9},
        {"problem": "P2", "beta_required": 9},
    ],
)
def test_odd_lists_are_drawn(changes):
    found = walk("I", **changes)
    for slide in found.slides[:-4]:
        low, high = lines_chart(found.scene(slide)).layout.yaxis.range
        assert low < found.floor < high


def test_the_milp_is_written_with_the_examples_numbers():
    assert [line for _, line in words.slide_text(Slide.MILP, walk("I")).table] == [
        "100 + 20 λ",
        "100 − 50 λ ≥ 90 y₁",
        "100 − 20 λ ≥ 90 y₂",
        "100 + 10 λ ≥ 90 y₃",
        "100 + 50 λ ≥ 90 y₄",
        "100 + 110 λ ≥ 90 y₅",
        "y₁ + … + y₅ ≥ 4",
        "0 ≤ λ ≤ 1, each y is 0 or 1",
    ]
    second = words.slide_text(Slide.MILP, walk("IV")).table
    assert (second[0], second[-2][1]) == (("minimise", "1 − (y₁ + … + y₅) / 5"), "100 − 22 λ ≥ 90")


def test_the_race_shows_both_answers():
    found, stuck = walk("I"), walk("I", beta=1.2)
    text = words.race_text(race(found.outcomes, found.question), found)
    assert [row[1:3] for row in text.table[1:]] == [("0.5", "110")] * 2
    assert text.reason == "Both reach the same optimum."
    assert "infeasible" in words.race_text(race(stuck.outcomes, stuck.question), stuck).reason
    for other, verdict in ((Run(0.4, 110, 0), "equally good"), (Run(None, None, 0), "differ")):
        assert verdict in words.race_text(Race(Run(0.5, 110, 0), other), found).reason


def test_keeping_beats_converting_early():
    few = keeping(walk("I"))
    assert (few.early.tolist(), few.kept.tolist(), few.gain) == (
        [75, 90, 105, 125, 155],
        [100, 100, 110, 150, 210],
        24,
    )
    assert list(keeping_chart(few).data[1].y) == [100, 100, 100, 110, 150, 210]


@settings(max_examples=100)
@given(values.filter(lambda numbers: len(numbers) == 5 and any(numbers)), questions)
def test_the_contract_is_the_papers_problem_of_keeping_against_cash(numbers, question):
    found = whole_contract(Walk(RankedOutcomes(numbers, 100), question)).allocation
    exact = exactly([max(100, each) for each in numbers], sum(numbers) / 5, question)
    assert found.feasible == bool(exact)
    if exact:
        first = question.problem is Problem.MAXIMIZE_RETURN
        assert (found.expected if first else found.shortfall_probability) == approx(exact.objective)


def test_worthless_shares_bring_no_cash():
    with pytest.raises(InputError, match="worth nothing"):
        whole_contract(walk("I", v="0, 0"))


def test_a_case_is_cut_to_what_a_slide_holds(example):
    exercise = on_case(example.change(scenarios="returns", risk="cvar"))
    found = Walk(exercise.outcomes(example.change(scenarios="returns")), exercise.question)
    assert all(len(words.slide_text(each, found).table) <= 8 for each in found.slides[:-2])
    assert [row[2] for row in words.slide_text(Slide.CHECK, found).table[1:]] == [
        *["yes"] * 3,
        *["no"] * 3,
    ]
    assert keeping(found).values.tolist() == sorted(found.outcomes.values)[200::400]

"""Sweeps in words: their headings, their values, and what a changed input is taken to mean."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.fields import Kind
from cbvar.formatting import count, exact, money, percent
from cbvar.scenarios.models import Scenarios
from cbvar.whatif.grids import Grid, report_grids
from cbvar.whatif.influence import Influence, Influences, Step
from cbvar.whatif.inputs import AMOUNTS, INPUTS, PRICE, typed_value
from cbvar.words.case import value_in_words

_RESULTS = {
    "weight": "Part to convert",
    "keep": "Part to keep",
    "convert": "Part to convert",
    "cash_out": "Part to cash out",
    "expected": "Expected payoff",
    "shortfall_probability": "Chance of a shortfall",
}


class Table(NamedTuple):
    """A grid under plain headings. `across` is blank when the columns are results.

    `rows` and `columns` label it, `texts` are its cells as people read them, and `grid.cells` has
    their numbers: fractions, but for the money under `expected`.
    """

    title: str
    down: str
    across: str
    rows: list[str]
    columns: list[str]
    texts: list[list[str]]
    notes: list[str]
    grid: Grid


def report_tables(case: Case, rows: int = 25, columns: int = 9) -> list[Table]:
    """The case's own sweep, of at most this size; or else up to three usual ones."""
    grids, unused = report_grids(case, rows, columns)
    notes = [f"The case's own sweep is not shown. {unused}"] if unused else []
    tables = (table_of(case, grid) for grid in grids)
    return [each._replace(notes=notes + each.notes) for each in tables]


def _thinning(grid: Grid) -> list[str]:
    asked = grid.thinned_from
    return [f"This is a sample of the sweep's {asked:,} cells; Sweeps has all."] if asked else []


def table_of(case: Case, grid: Grid) -> Table:
    names, cells = [grid.down, *filter(None, [grid.across])], grid.cells
    results = [grid.result or column for column in cells]
    texts = [
        [
            "no answer" if failed else result_text(result, value)
            for result, value, failed in zip(results, row, failures, strict=True)
        ]
        for row, failures in zip(cells.to_numpy(), grid.failed.to_numpy(), strict=True)
    ]
    return Table(
        title(names, grid.result),
        input_title(case, grid.down),
        input_title(case, grid.across) if grid.across else "",
        [value_text(grid.down, each) for each in cells.index],
        [value_text(grid.across, c) if grid.across else result_title(case, c) for c in cells],
        texts,
        [*_thinning(grid), *meanings(case, names), *unanswered(grid.errors)],
        grid,
    )


def case_inputs(case: Case) -> list[tuple[str, str]]:
    """Every term and setting that has a value, to stand beside a sweep."""
    given = (name for name in FIELDS if name != "as_of" and case.value(name) not in (None, ()))
    return [
        ("Prices", case.prices.name),
        ("Decision date", str(case.as_of)),
        (input_title(case, PRICE), value_text(PRICE, typed_value(case, PRICE))),
        *((FIELDS[name].label, value_in_words(case, name)) for name in given),
    ]


def title(names: Sequence[str], result: str | None) -> str:
    by = " and ".join(input_name(name) for name in names)
    return f"{result_name(result) if result else 'The answer'}, by {by}"


def input_name(name: str) -> str:
    """For the middle of a sentence."""
    label = INPUTS[name].field.label
    return label[0].lower() + label[1:]


def input_title(case: Case, name: str) -> str:
    field, unit = INPUTS[name].field, ""
    if name in ("window", "horizon"):
        unit = case.settings.frequency.units
    elif field.kind in AMOUNTS and name != "ratio":
        unit = case.prices.currency
    return f"{field.label} ({unit})" if unit else field.label


def result_name(result: str) -> str:
    return _RESULTS[result]


def short_result_name(result: str) -> str:
    short = {"expected": "Expected", "shortfall_probability": "Shortfall"}
    return short.get(result, _RESULTS[result].removeprefix("Part to ").capitalize())


def result_title(case: Case, result: Any) -> str:
    currency = case.prices.currency if result == "expected" else ""
    return f"{_RESULTS[result]} ({currency})" if currency else _RESULTS[result]


def value_text(name: str, value: Any) -> str:
    kind = INPUTS[name].field.kind
    if isinstance(value, dt.date):
        return f"{value:%Y-%m-%d}"
    if kind in AMOUNTS:
        return exact(value).removesuffix(".00")
    return percent(value, 4) if kind is Kind.PERCENT else f"{value:,.10g}"


def value_with_unit(case: Case, name: str, value: Any) -> str:
    if name in ("window", "horizon"):
        return count(value, case.settings.frequency.unit)
    return value_text(name, value)


def member_name(case: Case, name: str, value: Any) -> str:
    return f"β = {value:g}" if name == "beta" else value_with_unit(case, name, value)


def curve_note(infeasible: Any) -> str:
    return " (infeasible)" if infeasible.all() else " (infeasible at first)" * bool(infeasible[0])


def values_help(name: str) -> str:
    """Markdown."""
    kind = INPUTS[name].field.kind
    whole = {
        Kind.AMOUNT: "the case's own value",
        Kind.MONEY: "the face",
        Kind.SHARE_PRICE: "the conversion price",
    }
    text = "A list, or a range as `from:to:step`. Clear it to start again where the answer changes."
    if kind is Kind.DATE:
        return f"{text} A step is such as `10d`, `2w`, `3m` or `1y`."
    return f"{text} `80%:120%:5%` is of {whole[kind]}." if kind in whole else text


def result_text(result: Any, value: float) -> str:
    if pd.isna(value):
        return "infeasible"
    return money(value) if result == "expected" else percent(value)


def unanswered(errors: Sequence[str]) -> list[str]:
    """One cause stands for the rest, which mostly differ in a number."""
    if not errors:
        return []
    return [f"Some cells have no answer{'. The first' if errors[1:] else ''}: {errors[0]}"]


def meanings(case: Case, names: Sequence[str]) -> Iterator[str]:
    """What moves with an input and what does not, where that is not plain."""
    bond, settings = case.bond, case.settings
    contract = settings.model is Model.CONTRACT
    quoted = contract and settings.market_price and "market_price" not in names
    if PRICE in names and not contract and settings.scenarios is Scenarios.LIST:
        yield "Your list of scenarios does not move with today's share price."
    elif PRICE in names:
        levels = not contract and settings.scenarios is Scenarios.LEVELS
        yield (
            "Every close of the window moves in proportion with today's share price."
            if levels
            else "The scenarios move in proportion with today's share price, at one volatility."
        )
        if contract and (bond.soft_call or bond.soft_put or bond.revision):
            yield "The days that a clause has counted stay counted."
        if quoted:
            yield "The bond's market price moves in proportion with its model value."
    if "conversion_price" in names and bond.ratio and "ratio" not in names:
        moves = "moves in inverse proportion with the conversion price"
        yield f"The ratio {'stays as typed' if bond.ratio_disagrees else moves}."
    if "volatility" in names and not settings.volatility:
        yield (
            "A given volatility is taken as certain, while the forecast doubts its own: at the "
            "same figure, the two answers differ."
        )
    if "as_of" in names:
        yield "Each date sees only the prices up to it. The terms stay as typed."
    if quoted and any(n in ("as_of", "conversion_price", "ratio", "face") for n in names):
        yield "The bond's market price stays as typed, though the real one would differ."


def sweep_notes(case: Case, grid: Grid, result: str) -> Iterator[str]:
    shown = grid.cells if grid.across else grid.cells[[result]]
    if shown.isna().all(axis=None) and not grid.errors:
        yield "Every value is infeasible. Widen the range, or ask for less."
    elif shown.size > 1 and np.ptp(values := shown.to_numpy()) == 0:
        yield f"{result_name(result)}: {result_text(result, values[0, 0])} at every value."
    yield from meanings(case, [grid.down, *filter(None, [grid.across])])


def influence_label(case: Case, influence: Influence) -> str:
    name = influence.name
    own = round(influence.own, 2) if name == "volatility" else influence.own
    return f"{INPUTS[name].field.label}: {value_with_unit(case, name, own)}"


def step_text(case: Case, name: str, step: Step) -> str:
    return f"{value_with_unit(case, name, step.value)} → {result_text('', step.answer)}"


def strongest(case: Case, found: Influences) -> str:
    if not found.moving:
        return "None of the steps that were tried changes that."
    first = found.moving[0]
    ends = " and ".join(
        f"{result_text('', step.answer)} at {value_with_unit(case, first.name, step.value)}"
        for step in first[2:]
        if step
    )
    result = result_name(found.result).lower()
    return f"The {input_name(first.name)} moves it most: the {result} is {ends}."


def influence_notes(case: Case, found: Influences) -> Iterator[str]:
    yield "Each input takes a plausible step down and up, while the others stay."
    idle = f"No effect on the {result_name(found.result).lower()}"
    idle = "Still infeasible" if np.isnan(found.answer) else idle
    for heading, names in ((idle, found.idle), ("Not tried, for time", found.untried)):
        if names:
            yield f"{heading}: {', '.join(map(input_name, names))}."
    yield from meanings(case, [n for n, *_ in found.moving if n in (PRICE, "volatility")])

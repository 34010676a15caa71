"""No control, at any value, on any page gives a traceback."""

import datetime as dt
import os
import random

import pytest

from cbvar.case.case import FIELDS
from cbvar.decision.decide import decide
from cbvar.errors import InputError
from cbvar.fields import Kind, fields_of
from cbvar.reports.page import html_report
from cbvar.reports.workbook import workbook
from cbvar.ui.shell import PAGES
from cbvar.ui.sweeps import VIEWS
from cbvar.words.answer import answer
from tests.pages.visitor import Visitor
from tests.support import walk, weekly

WALKS = int(os.environ.get("CBVAR_WALKS", 8))
SEEDS = [pytest.param(seed, marks=[pytest.mark.long] * (seed > 1)) for seed in range(WALKS)]
NUMBERS = [-1, 0, 1e-9, 0.01, 0.5, 0.9, 1, 1.0000001, 1.2, 2, 3, 12, 50, 100, 300, 20_000, 1e15]
DATES = [
    "1700-01-01",
    "2016-01-04",
    "2024-02-29",
    "2025-12-26",
    "2026-01-01",
    "2030-06-30",
    "2200-12-31",
]
TEXTS = [
    "",
    "x",
    "0",
    "1e-9",
    "2, 3",
    "52 105",
    "1e12, 0, 50",
    "0.9;1;100",
    "nan",
    "[a](b)",
    "121%",
    "1:9:2",
]
FILES = [
    weekly(closes).close.to_csv().encode()
    for closes in ([5], [5, 6, 7], [5] * 120, walk(200) / 200, walk(300) * 5000, [1e-9, 1e12] * 60)
]
CHOICES = {"sweep:sweeps": list(VIEWS), "sweep:result": ["expected", "shortfall_probability"]}
# These would use the network, or take HiGHS's whole time limit.
UNPRESSED = ("fetch", "search", "milp")


def use(widget, chance):
    match widget.type:
        case "number_input":
            value = chance.choice(NUMBERS)
            widget.set_value(int(value) if widget.proto.data_type == widget.proto.INT else value)
        case "date_input":
            widget.set_value(dt.date.fromisoformat(chance.choice(DATES)))
        case "text_input" | "text_area":
            widget.set_value(chance.choice(TEXTS))
        case "button_group":
            field = FIELDS.get(widget.key.removeprefix("field:"))
            choices = [each.value for each in field.of] if field else CHOICES.get(widget.key)
            widget.set_value(chance.choice(choices or widget.options))
        case "file_uploader":
            widget.set_value(("p.csv", chance.choice(FILES), "text/csv"))
        case _:
            widget.click()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_walk_over_the_controls(seed):
    chance, visitor, cases = random.Random(seed), Visitor(), set()
    kinds = ("number_input", "date_input", "text_input", "text_area", "button_group", "button")
    for _ in range(40):
        if chance.random() < 0.35:
            visitor.open(chance.choice(list(PAGES)))
        widgets = [
            each for kind in (*kinds, "file_uploader") for each in getattr(visitor.app, kind)
        ]
        usable = [each for each in widgets if not (each.key.startswith(UNPRESSED) or each.disabled)]
        use(chance.choice(usable), chance)
        cases.add(visitor.unfold().case)
    assert len(cases) > 3


def extreme(field, chance):
    match field.kind:
        case Kind.DATE:
            return chance.choice([None, *DATES])
        case Kind.CHOICE:
            return chance.choice(list(field.of))
        case Kind.PRICES:
            return chance.choice(["0", "1e12", "0,1e-300,50,1e12"])
        case Kind.SWITCH:
            return True
        case Kind.RATES:
            return [chance.choice([0, 1])] * 5
        case Kind.CLAUSE:
            return {name: extreme(part, chance) for name, part in fields_of(field.of).items()}
        case Kind.ROWS:
            days = sorted(chance.sample(DATES, 2))
            return ":".join(
                [*days[: 2 if field.name == "calls" else 1], chance.choice(["1e-9", "1e15"])]
            )
    return chance.choice([field.low, field.high])


@pytest.mark.parametrize("seed", SEEDS)
def test_every_page_and_report_at_the_ends_of_every_range(seed):
    chance, visitor = random.Random(seed), Visitor("prices")
    if seed % 2:
        visitor.upload("p.csv", chance.choice(FILES[2:]))
    case = visitor.case.change(model=("paper", "contract")[(seed + 1) // 2 % 2])
    for field in chance.sample(list(FIELDS.values()), 20):
        try:
            changed = case.change(**{field.name: extreme(field, chance)})
            case = decide(changed).case
        except InputError:
            continue
    visitor.app.session_state["case"] = case
    for page in PAGES:
        assert visitor.open(page).said()
    assert workbook(decide(case)).startswith(b"PK")
    assert answer(decide(case)).headline in html_report(decide(case)).decode()

"""What is sent ahead for the sliders."""

import functools
from collections.abc import Collection
from typing import Any

import numpy as np
import pydantic_core

from cbvar.case.case import FIELDS, Case
from cbvar.charts import style
from cbvar.decision import frames
from cbvar.decision.checks import too_few
from cbvar.decision.contract import ContractDecision
from cbvar.decision.curves import Curve, curve, target_of
from cbvar.decision.decide import Decision
from cbvar.decision.history import history
from cbvar.decision.rivals import Reality, reality
from cbvar.errors import InputError
from cbvar.formatting import SYMBOLS
from cbvar.solver.inputs import Floats, Problem
from cbvar.words import answer as words
from cbvar.words.case import SERIES_NAMES, meaning_of, value_in_words
from cbvar.words.contract import premium_in_words

Json = dict[str, Any]

_NARROW = ("alpha", "beta", "beta_required")


def payload(decision: Decision, held: Collection[str] = ()) -> Json:
    """Each slider's frames and curves are JSON text, parsed only when it moves.

    They go under a key, and are left out if that is among those that the browser has `held`.
    """
    case, contract = decision.case, isinstance(decision, ContractDecision)
    settings, names = case.settings, frames.sliders(case)
    first = settings.problem is Problem.MAXIMIZE_RETURN
    real = None if contract else reality(case)
    height = style.PARTS_TITLE if contract else style.WEIGHT_TITLE if first else "λ* and α*"
    return {
        "kind": f"{settings.model} {settings.problem}",
        "along": target_of(settings.problem),
        "titles": [FIELDS[target_of(settings.problem)].label, height],
        "names": SERIES_NAMES,
        "inputs": _inputs(case, names),
        "starts": _window_starts(case) if "window" in names else None,
        "settled": said(decision, real)
        | _point(decision, names)
        | {"curve": _curve(curve(decision))},
        "sliders": [_slider(case, name, names, real, held) for name in names],
    }


def said(decision: Decision, real: Reality | None = None) -> Json:
    """The answer at the top of the page."""
    found = {"answer": words.answer(decision, real), "feasible": decision.solution.feasible}
    if isinstance(decision, ContractDecision):
        found |= {"choices": words.choices(decision), "note": premium_in_words(decision.outlook)}
    return found


def _window_starts(case: Case) -> list[float]:
    """The first date of each window up to the slider's longest, as Figure 1's axis takes it."""
    longest = int(frames.track(case, "window").values[-1])
    starts: list[float] = style.moments(history(case).index[-longest:][::-1]).tolist()
    return starts


def _inputs(case: Case, sliders: list[str]) -> dict[str, str]:
    """So that a pinned curve can name what differs."""
    names = [name for name in FIELDS if name not in (*sliders, "held")]
    texts = {name: f"{FIELDS[name].label} {value_in_words(case, name)}"[:60] for name in names}
    return {"stock": case.prices.name[:30]} | texts | {"as_of": str(case.as_of)}


def _slider(
    case: Case, name: str, names: list[str], real: Reality | None, held: Collection[str]
) -> Json:
    field, track = FIELDS[name], frames.track(case, name)
    certain = "× b" if real else "× cash"
    # A cache key leaves out the slider's own value, and for P1's curves α, which they run along.
    rest = case.without(name)
    shape = rest.without("alpha") if case.settings.problem is Problem.MAXIMIZE_RETURN else rest
    explained = [name] if name in _NARROW else names
    keys = [str(hash((part, each, name, track))) for part, each in enumerate((rest, shape))]
    return {
        "name": name,
        "label": field.label,
        "symbol": SYMBOLS.get(name, field.label),
        "help": field.explanation,
        "unit": "%"
        if name == "alpha"
        else certain
        if name in _NARROW
        else case.settings.frequency.units,
        "value": field.to_screen(frames.slider_value(case, name)),
        "min": field.to_screen(track.low),
        "max": field.to_screen(track.values[-1]),
        "step": field.to_screen(track.step),
        "keys": keys,
        "frames": None if keys[0] in held else _frames(rest, name, track, explained, real),
        "curves": None if keys[1] in held else _curves(shape, name, track),
    }


def _frames(
    case: Case, name: str, track: frames.Track, explained: list[str], real: Reality | None
) -> str:
    """A frame leaves out what the one before it has."""
    found: list[Json] = []
    last, worded, spoken = Json(), None, Json()
    for each in _decisions(case, name, track):
        if isinstance(each, InputError):
            frame = dict.fromkeys(last) | {"answer": [str(each)]}
        else:
            # Most steps of α forgive no further scenario, and change no word of the paper's VaR.
            key = name == "alpha" and each.solution.algorithm and real and _gist(each)
            if not key or key != worded:
                worded, spoken = key, said(each, real)
            frame = spoken | _point(each, explained)
        found.append({part: value for part, value in frame.items() if last.get(part, ...) != value})
        last = frame
    return _compact(found)


def _gist(decision: Decision) -> object:
    return decision.solution.feasible and (decision.solution, too_few(decision.case))


@functools.lru_cache(maxsize=48)
def _decisions(case: Case, name: str, track: frames.Track) -> list[Decision | InputError]:
    return list(frames.slider_decisions(case, name, track))


@functools.lru_cache(maxsize=64)
def _curves(case: Case, name: str, track: frames.Track) -> str:
    return _compact([each and _curve(each) for each in frames.slider_curves(case, name, track)])


def _compact(data: object) -> str:
    return pydantic_core.to_json(data).decode()


def _point(decision: Decision, explained: list[str]) -> Json:
    solution, settings = decision.solution, decision.case.settings
    values = {"weight": solution.weight}
    if isinstance(decision, ContractDecision):
        values = dict(zip(("keep", "convert", "cash_out"), decision.solution.parts, strict=True))
    return {
        "meanings": {name: meaning_of(name, decision) for name in explained},
        "x": getattr(settings, target_of(settings.problem)),
        "values": values | {"risk": solution.shortfall_probability},
    }


def _curve(drawn: Curve) -> Json:
    series = {name: _short(values) for name, values in drawn.series.items()}
    return {"x": drawn.x.round(5).tolist(), "series": series, "steps": drawn.steps}


def _short(numbers: Floats) -> list[float]:
    """Five decimals are finer than any label. JSON has no NaN, so −1 is infeasible."""
    short: list[float] = np.fmax(numbers, -1).round(5).tolist()
    return short

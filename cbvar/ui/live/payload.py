"""What is sent ahead for the sliders."""

import functools
import json
from typing import Any

import numpy as np

from cbvar.analysis import live
from cbvar.analysis.curves import Curve, curve
from cbvar.analysis.evidence import RISK_NAMES
from cbvar.analysis.situation import situation
from cbvar.analysis.sweeps import target_of
from cbvar.case.case import FIELDS, Case
from cbvar.charts import style
from cbvar.solver.inputs import Floats, Problem

Json = dict[str, Any]


def payload(case: Case) -> Json:
    """Each slider's frames and curves are JSON text, cached here and parsed only when it moves."""
    settings, names = case.settings, live.sliders(case)
    first = settings.problem is Problem.MAXIMIZE_RETURN
    drawn = _curve(curve(situation(case).outcomes, settings.question))
    return {
        "problem": settings.problem,
        "along": target_of(settings.problem),
        "model": f"{settings.scenarios}, {RISK_NAMES[settings.risk]}",
        "subject": f"{case.prices.name[:30]}, {case.as_of}",
        "titles": [style.ALPHA_TITLE, style.WEIGHT_TITLE]
        if first
        else [FIELDS["beta_required"].label, "λ* and α*"],
        "settled": _frame(live.settled_frame(case)) | {"curve": drawn},
        "sliders": [_slider(case, name) for name in names],
    }


def _slider(case: Case, name: str) -> Json:
    field, track = FIELDS[name], live.track(case, name)
    units = {"alpha": "%", "window": case.settings.frequency.units}
    # A cache key leaves out the slider's own value, and for P1's curves α, which they run along.
    along, rest = target_of(case.settings.problem), case.change(**{name: field.default})
    shape = rest.change(alpha=FIELDS["alpha"].default) if along == "alpha" else rest
    return {
        "name": name,
        "label": field.label,
        "help": field.help,
        "unit": units.get(name, "× b"),
        "value": field.to_screen(case.value(name)),
        "min": field.to_screen(track.low),
        "max": field.to_screen(track.values[-1]),
        "step": field.to_screen(track.step),
        "frames": _frames(rest, name, track),
        "curves": "[]" if name == along else _curves(shape, name, track),
    }


@functools.lru_cache(maxsize=96)
def _frames(case: Case, name: str, track: live.Track) -> str:
    frames = [
        {"answer": [each, "", ""]} if isinstance(each, str) else _frame(each)
        for each in live.slider_frames(case, name, track)
    ]
    return _compact(frames)


@functools.lru_cache(maxsize=64)
def _curves(case: Case, name: str, track: live.Track) -> str:
    return _compact([each and _curve(each) for each in live.slider_curves(case, name, track)])


def _compact(data: object) -> str:
    return json.dumps(data, ensure_ascii=False, separators=(",", ":"))


def _frame(frame: live.Frame) -> Json:
    question, solution = frame.question, frame.solution
    return {
        "answer": frame.answer,
        "meanings": frame.meanings,
        "x": getattr(question, target_of(question.problem)),
        "weight": solution.weight,
        "risk": solution.shortfall_probability,
    }


def _curve(drawn: Curve) -> Json:
    packed = {"x": _short(drawn.x), "weight": _short(drawn.weight), "steps": drawn.steps}
    return packed if drawn.risk is None else packed | {"risk": _short(drawn.risk)}


def _short(numbers: Floats) -> list[float]:
    """Five decimals are finer than any label. JSON has no NaN, so −1 is infeasible."""
    short: list[float] = np.fmax(numbers, -1).round(5).tolist()
    return short

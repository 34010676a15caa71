"""What is sent ahead for the sliders."""

import functools
import json
from typing import Any

import numpy as np

from cbvar.analysis import live
from cbvar.analysis.curves import Curve
from cbvar.analysis.evidence import RISK_NAMES
from cbvar.analysis.sweeps import target_of
from cbvar.case.case import FIELDS, Case
from cbvar.charts import style
from cbvar.solver.inputs import Floats, Problem

Json = dict[str, Any]


def payload(case: Case) -> Json:
    """Each slider's frames are JSON text, which is cached here and parsed only when it moves."""
    settings, names = case.settings, live.sliders(case)
    first = settings.problem is Problem.MAXIMIZE_RETURN
    return {
        "problem": settings.problem,
        "along": target_of(settings.problem),
        "model": f"{settings.scenarios}, {RISK_NAMES[settings.risk]}",
        "subject": f"{case.prices.name[:30]}, {case.as_of}",
        "titles": [style.ALPHA_TITLE, style.WEIGHT_TITLE]
        if first
        else [FIELDS["beta_required"].label, "λ* and α*"],
        "settled": _frame(live.settled_frame(case)),
        "sliders": [_slider(case, name) for name in names],
    }


def _slider(case: Case, name: str) -> Json:
    field, track = FIELDS[name], live.track(case, name)
    units = {"alpha": "%", "window": case.settings.frequency.unit.split()[-1] + "s"}
    return {
        "name": name,
        "label": field.label,
        "help": field.help,
        "unit": units.get(name, "× b"),
        "value": field.to_screen(case.value(name)),
        "min": field.to_screen(track.low),
        "max": field.to_screen(track.values[-1]),
        "step": field.to_screen(track.step),
        "frames": _frames(case.change(**{name: field.default}), name, track),
    }


@functools.lru_cache(maxsize=96)
def _frames(case: Case, name: str, track: live.Track) -> str:
    frames = [
        {"answer": [each, "", ""]} if isinstance(each, str) else _frame(each)
        for each in live.slider_frames(case, name, track)
    ]
    return json.dumps(frames, ensure_ascii=False, separators=(",", ":"))


def _frame(frame: live.Frame) -> Json:
    question, solution = frame.question, frame.solution
    packed = {
        "answer": frame.answer,
        "meanings": frame.meanings,
        "x": getattr(question, target_of(question.problem)),
        "weight": solution.weight,
        "risk": solution.shortfall_probability,
    }
    return packed | {"curve": _curve(frame.curve)} if frame.curve else packed


def _curve(curve: Curve) -> Json:
    packed = {"x": _short(curve.x), "weight": _short(curve.weight), "steps": curve.steps}
    return packed if curve.risk is None else packed | {"risk": _short(curve.risk)}


def _short(numbers: Floats) -> list[float]:
    """Five decimals are finer than any label. JSON has no NaN, so −1 is infeasible."""
    short: list[float] = np.fmax(numbers, -1).round(5).tolist()
    return short

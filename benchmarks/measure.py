"""Timing, memory, and a result beside its target."""

import statistics
import time
import timeit
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cbvar.case.case import Case
from cbvar.case.presets import placeholder_case
from cbvar.case.settings import Settings
from cbvar.prices.series import Prices, close_series


@dataclass(frozen=True)
class Result:
    what: str
    value: float
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        verdict = ""
        if self.at_least is not None:
            verdict = (
                f" [≥ {self.at_least:,g}: {'met' if self.value >= self.at_least else 'MISSED'}]"
            )
        if self.at_most is not None:
            verdict = f" [≤ {self.at_most:,g}: {'met' if self.value <= self.at_most else 'MISSED'}]"
        value = f"{self.value:,.{0 if self.value >= 100 else 2}f}"
        return f"{self.what}: {value}{self.unit}{verdict} {self.detail}".rstrip()


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of one call, after one to warm up."""
    start = time.perf_counter()
    work()
    calls = max(1, int(0.05 / (time.perf_counter() - start)))
    return (
        statistics.median(timeit.repeat(work, "gc.enable()", repeat=repeats, number=calls)) / calls
    )


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def against(one: float, other: float) -> str:
    return f"({one * 1000:,.3f} ms against {other * 1000:,.3f} ms)"


def simulated_case(years: int, seed: int = 1, name: str = "Simulated") -> Case:
    days = np.arange(f"{2026 - years}-01-01", "2026-01-01", dtype="M8[D]")
    days = days[np.is_busday(days)]
    closes = 100 * np.exp(np.random.RandomState(seed).normal(0, 0.025, days.size).cumsum())
    return placeholder_case(Prices(close_series(days, closes.round(3)), name), Settings())

"""A class of 30 on one server, each with a case of their own, and half in the contract model."""

import random
import re
import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import psutil
from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.client import Run, run_page, slider_edit, visit
from benchmarks.harness import Server, serve
from benchmarks.measure import Result, simulated_case
from cbvar.decision.decide import decide
from cbvar.words.answer import answer

_OTHER_PAGES = ("sweeps", "evidence", "learn")


@dataclass
class Tally:
    """`memory` is the server's, after each rerun."""

    seconds: list[float] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def drive(server: Server, visitors: int, reruns: int, pause: float = 0) -> Tally:
    """Each visitor pastes prices, then moves sliders, with a look at another page now and then."""
    tally, everyone_in = Tally(), threading.Barrier(visitors, timeout=300)
    with ThreadPoolExecutor(visitors) as pool:
        visits = [
            pool.submit(_visitor, server, number, reruns, pause, everyone_in, tally)
            for number in range(visitors)
        ]
    for each in visits:
        each.result()
    return tally


def _visitor(
    server: Server, number: int, reruns: int, pause: float, gate: threading.Barrier, tally: Tally
) -> None:
    name, chance, process = f"STOCK{number:03}", random.Random(number), psutil.Process(server.pid)
    model, span = ("contract", "horizon") if number % 2 else ("paper", "window")
    case = simulated_case(8, seed=number).change(model=model)
    cells = case.prices.close.rename(name).to_csv()

    def note(run: Run, expected: str | None = None) -> Run:
        tally.seconds.append(run.seconds)
        tally.memory.append(process.memory_info().rss)
        tally.faults += run.errors
        if set(re.findall(rb"STOCK\d{3}", run.received)) != {name.encode()}:
            tally.faults.append(f"{name} did not see just its own prices.")
        if expected and expected not in run.widget("answer").json:
            tally.faults.append(f"{name} was not shown {expected}.")
        time.sleep(chance.uniform(0, 2 * pause))
        return run

    with visit(server.url) as connection:
        form = run_page(connection, "prices", f"model={model}")
        paste = WidgetState(id=form.widget("pasted").id, string_value=cells)
        press = WidgetState(id=form.widget("read").id, trigger_value=True)
        run_page(connection, "prices", widgets=(paste, press))
        home = run_page(connection, "")
        gate.wait()
        time.sleep(chance.uniform(0, 2 * pause))
        for turn in range(1, reruns + 1):
            if (turn + number) % 10 == 0:
                note(run_page(connection, chance.choice(_OTHER_PAGES)))
                continue
            beta, alpha = chance.randint(80, 99) / 100, chance.randint(0, 30)
            length = chance.randint(20, 100)
            edit = slider_edit(home, beta=beta, alpha=alpha, **{span: length})
            said = answer(decide(case.change(beta=beta, alpha=alpha / 100, **{span: length})))
            note(run_page(connection, "", widgets=(edit,)), said.headline)
        gate.wait()


def _latency(what: str, tally: Tally) -> Result:
    slowest = statistics.quantiles(tally.seconds, n=20)[-1]
    detail = f"(95th percentile {slowest * 1000:,.0f} ms, {len(tally.seconds):,} reruns)"
    return Result(f"Median rerun, {what}", statistics.median(tally.seconds) * 1000, " ms", detail)


def run() -> Iterator[Result]:
    with serve() as server:
        alone = drive(server, 1, 40)
        yield _latency("one visitor", alone)
        flat_out = drive(server, 30, 70)
        yield _latency("30 visitors with no pause", flat_out)
        paced = drive(server, 30, 10, pause=5)
        yield _latency("30 visitors who pause 5 s on average", paced)
        faults = alone.faults + flat_out.faults + paced.faults
        faults += re.findall("Traceback", server.log.read_text())
    yield Result(
        "Errors, wrong answers and leaks", len(faults), "", " ".join(faults[:3]), at_most=0
    )
    size = len(flat_out.memory) // 4
    quarters = [statistics.mean(flat_out.memory[at * size :][:size]) / 1e6 for at in range(4)]
    detail = f"({', '.join(f'{each:.0f}' for each in quarters)} MB)"
    growth = quarters[3] / quarters[2]
    yield Result(
        "Memory, last quarter of the reruns over the third", growth, "×", detail, at_most=1.05
    )
    each = (quarters[3] - alone.memory[-1] / 1e6) / 30
    yield Result("Memory for each visitor, caches included", each, " MB")

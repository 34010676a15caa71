"""A case decided for every combination of some inputs' values."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.curves import target_of
from cbvar.errors import InputError
from cbvar.fields import Kind
from cbvar.whatif.cells import ALGORITHMS, Cells, PaperCells, cells_by_span, columns_of, row_of
from cbvar.whatif.inputs import INPUTS, changed, input_named
from cbvar.whatif.values import read_values
from cbvar.whatif.work import MAX_SECONDS, QUESTION, Axes, check_work, span_of

# From this many cells, the paper's model is solved as arrays.
_BULK = 5_000
# The contract's questions between two chances to stop.
_BATCH = 50


def what_if(case: Case, /, **values: Any) -> pd.DataFrame:
    """What `decide` gives for every combination of these values, a row for each.

    A name is a numeric term or setting, a date such as `as_of`, a clause's part such as
    `refix_floor`, or `price`, today's share price. Its values are a list, or text such as
    "26:156:26" or "90%, 110%". The columns are the names, then the solution's fields but its
    ranges and `richer_weight`, then `error`: why a row has no solution, if it was bad input.
    A ratio that equals face / conversion price moves with the conversion price.
    """
    if not isinstance(case, Case):
        raise InputError(f"what_if takes a cbvar.Case, not {type(case).__name__}.")
    if not values:
        raise InputError("what_if needs an input to vary, such as alpha=[0.05, 0.1].")
    return Sweep(case, read_axes(case, values)).finished()


def read_axes(case: Case, given: Mapping[str, Any]) -> Axes:
    names = [input_named(case, name).field.name for name in given]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is varied twice.")
    return {n: read_values(case, n, each) for n, each in zip(names, given.values(), strict=True)}


class Sweep:
    """Solved in short steps, so that it can show its progress, stop, and go on.

    The steps run through each changed case, each of its windows or horizons, and the questions.
    """

    def __init__(self, case: Case, axes: Axes, limit: float = MAX_SECONDS) -> None:
        check_work(case, axes, limit)
        self.case, self.axes, self.done = case, axes, 0
        self._span, target = span_of(case), target_of(case.settings.problem)
        self._slow = [name for name in axes if name not in (*QUESTION, self._span)]
        self._asked = [*set(QUESTION) - {"beta", target}, "beta", target]
        order = [*self._slow, self._span, *self._asked]
        self._values = {name: axes.get(name) or (case.value(name),) for name in order}
        questions = math.prod(self._sizes(self._asked))
        paper = case.settings.model is Model.PAPER
        self._bulk = paper and math.prod(self._sizes(order)) > _BULK
        self._batch = math.prod(self._sizes(self._asked[1:])) if paper else _BATCH
        sets = math.prod(self._sizes(self._slow)), len(self._values[self._span])
        self._steps = (*sets, -(-questions // self._batch))
        self.steps = math.prod(self._steps)
        self._columns = columns_of(case)
        self._results = np.full((len(self._columns), *sets, questions), np.nan)
        self._errors: dict[tuple[int, int], InputError] = {}
        self._latest: tuple[int, Callable[[Any], Cells] | InputError] | None = None

    def step(self) -> None:
        """Two threads that take the same step do no harm."""
        if (taken := self.done) >= self.steps:
            return
        which, span, batch = map(int, np.unravel_index(taken, self._steps))
        try:
            cells = self._cells_for(which)(self._values[self._span][span])
        except InputError as error:
            self._errors[which, span] = error.with_traceback(None)
        else:
            self._answer(cells, self._results[:, which, span], batch * self._batch)
        self.done = taken + 1
        if self.done == self.steps:
            self._latest = None

    def finished(self) -> pd.DataFrame:
        while self.done < self.steps:
            self.step()
        return self.table()

    def table(self) -> pd.DataFrame:
        """The rows that are solved so far, the last axis running fastest."""
        order, sizes = list(self._values), self._sizes(list(self._values))
        turn = [order.index(name) for name in dict.fromkeys([*self.axes, *order])]

        def column(values: Any) -> Any:
            whole = np.broadcast_to(values, self._results.shape[1:])
            return whole.reshape(sizes).transpose(turn).ravel()

        found = dict(zip(self._columns, map(column, self._results), strict=True))
        algorithms = np.nan_to_num(found["algorithm"], nan=-1).astype(np.int8)
        found["algorithm"] = pd.Categorical.from_codes(algorithms, pd.Index(ALGORITHMS))
        texts, errors = {str(e): 0 for e in self._errors.values()}, np.full(self._steps[:2], -1)
        for at, error in self._errors.items():
            errors[at] = list(texts).index(str(error))
        found["error"] = pd.Categorical.from_codes(
            column(errors[..., None]), pd.Index(list(texts), dtype=str)
        )
        mesh = np.meshgrid(*(_array(n, v) for n, v in self.axes.items()), indexing="ij")
        inputs = {name: each.ravel() for name, each in zip(self.axes, mesh, strict=True)}
        table = pd.DataFrame(inputs | {"feasible": ~np.isnan(found["weight"])} | found, copy=False)
        if self.done >= self.steps:
            return table
        taken = np.arange(self.steps).reshape(self._steps).repeat(self._batch, -1) < self.done
        return table.take(np.flatnonzero(column(taken[..., : self._results.shape[-1]])))

    def _sizes(self, names: list[str]) -> list[int]:
        return [len(self._values[name]) for name in names]

    def _at(self, names: list[str], index: int) -> dict[str, Any]:
        found = {}
        for name in reversed(names):
            index, at = divmod(index, len(self._values[name]))
            found[name] = self._values[name][at]
        return found

    def _cells_for(self, which: int) -> Callable[[Any], Cells]:
        latest = self._latest
        if latest is None or latest[0] != which:
            try:
                case = changed(self.case, self._at(self._slow, which))
                swept = case.basis != self.case.basis
                latest = which, cells_by_span(case, self._values[self._span], swept)
            except InputError as error:
                latest = which, error
            self._latest = latest
        if isinstance(latest[1], InputError):
            raise latest[1]
        return latest[1]

    def _answer(self, cells: Cells, results: Any, start: int) -> None:
        question, end = self.case.settings.question, min(start + self._batch, results.shape[1])
        if self._bulk and isinstance(cells, PaperCells):
            betas, targets = (np.array(self._values[name], float) for name in self._asked[1:])
            found = cells.in_bulk(question._replace(**self._at(self._asked, start)), betas, targets)
            for name, values in found.items():
                row = results[self._columns.index(name), start:end]
                row.reshape(betas.size, targets.size)[:] = values
            return
        for at in range(start, end):
            solution = cells.solve(question._replace(**self._at(self._asked, at)))
            results[:, at] = row_of(solution, self._columns)


def _array(name: str, values: Any) -> Any:
    if INPUTS[name].field.kind is Kind.DATE:
        return np.array(values, dtype="M8[us]")
    return np.array([np.nan if each is None else each for each in values])

"""One column of text. A clean one is converted whole, by Arrow; any other is read cell by cell."""

import functools
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


class Cells:
    def __init__(self, source: "list[str] | pa.ChunkedArray") -> None:
        self._source = source

    def __len__(self) -> int:
        return len(self._source)

    def __getitem__(self, at: int) -> str:
        return self.texts[at]

    @functools.cached_property
    def texts(self) -> list[str]:
        return self._source if isinstance(self._source, list) else self._source.to_pylist()

    def first(self, number: int) -> list[str]:
        return Cells(self._source[:number]).texts

    def take(self, positions: NDArray[np.intp]) -> "Cells":
        if positions.size == len(self):
            return self
        return Cells([self.texts[at] for at in positions.tolist()])

    def all_as(self, kind: "pa.DataType") -> NDArray[Any] | None:
        """Every cell as a plain number or an ISO date, or None if even one is anything else."""
        try:
            array = (
                pa.chunked_array([self._source]) if isinstance(self._source, list) else self._source
            )
            return np.asarray(array.cast(kind)).copy()
        except (pa.ArrowException, UnicodeError):
            return None

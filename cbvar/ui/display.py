"""Showing text, errors, charts and tables. A user's words go through `plain`."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from cbvar.errors import InputError

Level = Literal["error", "warning", "info", "success", "toast"]

# Links, addresses, emoji codes and directives survive backslashes, but not a code span.
_ACTIVE = re.compile(r":\S|www\.|@", re.IGNORECASE)
_PUNCTUATION = re.compile(r"([\\`*_\[\]<>#|~$!&{}])")


def plain(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return " ".join(
        f"`{word.replace('`', 'ˋ')}`" if _ACTIVE.search(word) else _PUNCTUATION.sub(r"\\\1", word)
        for word in text.split()
    )


def tell(place: str, level: Level, text: str) -> None:
    """Keep a message, from a callback, until its place on the page is drawn."""
    st.session_state.setdefault("messages", {}).setdefault(place, []).append((level, text))


def messages(place: str) -> None:
    for level, text in st.session_state.get("messages", {}).pop(place, []):
        if level == "toast":  # It moves no box that is being typed into.
            st.toast(plain(text), duration="long")
        else:
            getattr(st, level)(plain(text))


@contextlib.contextmanager
def guard(place: str | None = None) -> Iterator[None]:
    """Bad input ends this part with a message, here or at `place`, and the page goes on."""
    try:
        yield
    except InputError as error:
        if place:
            tell(place, "error", str(error))
        else:
            st.error(plain(str(error)))


def cautions(texts: Iterable[str]) -> None:
    for text in texts:
        st.warning(plain(text))


@contextlib.contextmanager
def excuse() -> Iterator[None]:
    """A study that cannot be made says why, quietly: the answer stands without it."""
    try:
        yield
    except InputError as error:
        st.caption(plain(str(error)))


def table(rows: Sequence[Sequence[str]]) -> None:
    """The first row and the first column are headings."""
    (_, *headings), *body = ([plain(cell) for cell in row] for row in rows)
    cells = pd.DataFrame([row[1:] for row in body], [row[0] for row in body], headings)
    st.table(cells, border="horizontal")


def finding(text: str) -> None:
    st.markdown(f"**{plain(text)}**")


def chart(figure: go.Figure, key: str, alt: str) -> None:
    buttons = {"modeBarButtons": [["toImage", "resetScale2d"]], "displaylogo": False}
    st.plotly_chart(figure, key=key, config=buttons, alt=alt)


def download(label: str, name: str, build: Callable[[], bytes]) -> None:
    """The file is built on the click, so that it costs a rerun nothing."""
    icon = ":material/download:"
    st.download_button(label, build, name, key=name, on_click="ignore", type="tertiary", icon=icon)

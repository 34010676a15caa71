"""Showing text, errors, charts and tables. A user's words go through `plain`."""

import contextlib
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from cbvar.errors import InputError
from cbvar.formatting import SYMBOLS, money, percent

Level = Literal["error", "warning", "info", "success"]

# Links, addresses, emoji codes and directives survive backslashes, but not a code span.
_ACTIVE = re.compile(r":\S|www\.|@", re.IGNORECASE)
_PUNCTUATION = re.compile(r"([\\`*_\[\]<>#|~$!&{}])")
_HEADINGS = SYMBOLS | {"algorithm": "Algorithm", "expected": "Expected payoff"}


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


def money_note(currency: str) -> None:
    where = currency or "the prices' currency"
    st.caption(plain(f"Money is in {where}. Payoffs, face and redemption are for one bond."))


def finding(text: str) -> None:
    st.markdown(f"**{plain(text)}**")


def chart(figure: go.Figure, key: str, alt: str) -> None:
    buttons = {"modeBarButtons": [["toImage", "resetScale2d"]], "displaylogo": False}
    st.plotly_chart(figure, key=key, config=buttons, alt=alt)


def download(label: str, name: str, build: Callable[[], bytes]) -> None:
    """The file is built on the click, so that it costs a rerun nothing."""
    icon = ":material/download:"
    st.download_button(label, build, name, key=name, on_click="ignore", type="tertiary", icon=icon)


def results_table(table: pd.DataFrame) -> None:
    """Solutions with the paper's symbols, and "infeasible" where a result is missing."""
    shown = {}
    for column in table.columns:
        prefix = next((p for p in ("computed", "difference") if column.startswith(p)), "")
        name = column.removeprefix(f"{prefix}_")
        heading = {"": "{}", "computed": "{} here", "difference": "Δ {}"}[prefix]
        cells = [_cell(name, value, prefix == "difference") for value in table[column]]
        shown[heading.format(_HEADINGS[name])] = cells
    # Streamlit sizes a column by its usual cell, which on a phone clips the odd long one.
    wide = [name for name, cells in shown.items() if "infeasible" in cells and len(name) < 10]
    st.dataframe(
        shown,
        hide_index=True,
        height="content" if len(table) < 25 else 500,
        row_height=28,
        column_config={name: st.column_config.Column(width=76) for name in wide},
    )


def _cell(name: str, value: float, difference: bool) -> str:
    if name == "algorithm":
        return str(value)
    if pd.isna(value):
        return "" if difference else "infeasible"
    if difference:
        return f"{value:+z.1f}" if name == "expected" else f"{value:+z.2%}"
    if name == "expected":
        return money(value)
    return f"{value:g}" if name.startswith("beta") else percent(value, 2)

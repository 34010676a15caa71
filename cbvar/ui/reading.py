"""Uploading and pasting prices: asking what a file leaves open, and showing what was read."""

import dataclasses
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from cbvar.errors import AmbiguityError, InputError
from cbvar.prices.reader.options import FIXED_CHOICES, Findings, ReadOptions
from cbvar.prices.reader.read import PASTED, read_content
from cbvar.prices.series import Prices, in_currency
from cbvar.ui import display, session

_CURRENCIES = ("KRW", "CNY", "USD", "EUR", "JPY", "HKD", "GBP")


@dataclass
class _Reading:
    """The last file, kept so that it can be read again with other options."""

    content: str | bytes
    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    findings: Findings = field(default_factory=Findings)
    outcome: Prices | InputError | None = None


def upload_box() -> None:
    st.file_uploader(
        "A price file: CSV, text or Excel, from any vendor", key="upload", on_change=_uploaded
    )


def paste_box() -> None:
    with st.form("paste", border=False):
        st.text_area("Cells with dates and closes, copied from a spreadsheet", key="pasted")
        st.form_submit_button("Read the cells", type="primary", key="read", on_click=_pasted)


def currency_box() -> None:
    """For a file's prices: other sources name their own."""
    prices = session.case().prices
    if prices.source != "file":
        return
    st.session_state["currency"] = prices.currency or None
    st.selectbox(
        "Currency",
        list(dict.fromkeys(filter(None, [prices.currency, *_CURRENCIES]))),
        index=None,
        key="currency",
        help="A name for the money of the prices and the bond. Nothing is converted.",
        placeholder="Choose or type one",
        accept_new_options=True,
        on_change=_name_currency,
        width=220,
    )
    display.messages("currency")


def _name_currency() -> None:
    case = session.case()
    with display.guard("currency"):
        prices = in_currency(case.prices, st.session_state["currency"] or "")
        session.edit(dataclasses.replace(case, prices=prices))


def questions_and_overrides() -> None:
    reading: _Reading | None = st.session_state.get("reading")
    if reading is None:
        return
    outcome = reading.outcome
    if isinstance(outcome, AmbiguityError):
        st.warning(display.plain(f"{outcome.cause} Nothing is loaded until you choose."))
        _option(reading, outcome.option, outcome.choices, "answer")
        _preview(reading)
    elif isinstance(outcome, InputError):
        st.error(display.plain(f"{outcome} Your case is unchanged."))
    elif outcome is None or not outcome.close.equals(session.case().prices.close):
        return
    with st.expander("Read the file differently"):
        columns = st.columns(3)
        for at, each in enumerate(dataclasses.fields(ReadOptions)):
            found = {name: name for name in reading.findings.choices.get(each.name, []) if name}
            with columns[at % 3]:
                _option(reading, each.name, FIXED_CHOICES.get(each.name, found), "override")
        if not isinstance(outcome, AmbiguityError):
            _preview(reading)


def _uploaded() -> None:
    if file := st.session_state["upload"]:
        _read(_Reading(file.getvalue(), file.name))


def _pasted() -> None:
    _read(_Reading(st.session_state["pasted"], PASTED))


def _read(reading: _Reading) -> None:
    st.session_state["reading"] = reading
    try:
        reading.outcome = read_content(
            reading.content, reading.name, reading.options, reading.findings
        )
        session.load_prices(reading.outcome)
    except InputError as error:
        reading.outcome = error


def _option(reading: _Reading, name: str, choices: dict[str, str], role: str) -> None:
    about = next(each.metadata for each in dataclasses.fields(ReadOptions) if each.name == name)
    key, chosen = f"{role}:{name}", getattr(reading.options, name)
    st.session_state[key] = chosen
    st.selectbox(
        about["label"],
        list(dict.fromkeys([*choices, *filter(None, [chosen])])),
        index=None,
        format_func=lambda value: choices.get(value, value),
        key=key,
        help=about["help"],
        placeholder="Choose" if role == "answer" else "Automatic",
        accept_new_options=name in ("encoding", "timezone"),
        on_change=_chosen,
        args=(reading, name, key),
    )


def _chosen(reading: _Reading, name: str, key: str) -> None:
    options = dataclasses.replace(reading.options, **{name: st.session_state[key]})
    _read(_Reading(reading.content, reading.name, options))


def _preview(reading: _Reading) -> None:
    if rows := reading.findings.preview:
        st.caption("The file's first rows")
        table = pd.DataFrame([[cell[:100] for cell in row] for row in rows]).fillna("")
        st.dataframe(table.rename(columns=lambda at: str(at + 1)), hide_index=True, height=210)

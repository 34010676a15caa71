"""A visitor's named cases: keeping, comparing, reopening and saving them."""

import contextlib
from typing import Any

import pandas as pd
import streamlit as st

from cbvar.case import kept, named
from cbvar.case.named import NamedCases
from cbvar.charts.sweeps import overlay_chart
from cbvar.errors import InputError, quote
from cbvar.formatting import count
from cbvar.ui import address, display, session
from cbvar.whatif.comparison import compare, curves
from cbvar.words.comparison import comparison

_PARAMETER = "cases"
_BESIDE_THE_CHART = 3


def cases() -> NamedCases:
    """Those of the link, until the visitor changes them."""
    if "named" not in st.session_state:
        st.session_state["named"] = ()
        if name := address.page_value(_PARAMETER):
            with display.guard("named"):
                if (data := kept.fetch(name)) is None:
                    address.set_page_value(_PARAMETER, None)
                    raise InputError("This link's named cases are no longer on the server.")
                found = named.parse_cases(data, "The link's file")
                st.session_state.update({"named": found, f"kept:{_PARAMETER}": (found, name)})
    current: NamedCases = st.session_state["named"]
    return current


def open_file(data: bytes, name: str, place: str) -> None:
    found = named.parse_cases(data, name)
    _replace(found)
    where = "" if place == "named" else " They are on Sweeps, under Cases side by side."
    display.tell(place, "success", f"Opened {count(len(found), 'named case')}.{where}")
    address.set_page_value("sweeps", "cases")


def _replace(new: NamedCases) -> None:
    """Whatever this drops can be had back."""
    old = cases()
    st.session_state.update({"named": new, "named:before": None if {*old} <= {*new} else old})
    _keep_on_server()


def _keep_on_server() -> None:
    current = cases()
    name = current and address.kept_name(_PARAMETER, current, lambda: named.dump_cases(current))
    address.set_page_value(_PARAMETER, name or None)


def side_by_side() -> None:
    current = cases()
    _keep_on_server()
    _controls(current)
    display.messages("named")
    if current:
        _comparison(current)
    else:
        st.info(
            "Name this case and keep it. Then change a setting, a term or the whole bond, and keep "
            f"that too: up to {named.MAX_CASES} stand side by side here."
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        if current:
            build = lambda: named.dump_cases(current)  # noqa: E731
            display.download("Save all to one file", "cbvar-cases.json", build)
        with st.popover("Open a file", type="tertiary", icon=":material/upload:"):
            st.file_uploader("Named cases saved by cbvar", key="named:file", on_change=_open)
    st.caption(_keeping_note(bool(current)))


def _controls(current: NamedCases) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        with (
            st.form("named:new", clear_on_submit=True, border=False, width="content"),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            st.text_input(
                "A name for the open case",
                key="named:name",
                max_chars=named.MAX_NAME_LENGTH,
                placeholder=_free_name(current),
                width=230,
            )
            st.form_submit_button("Keep it", key="named:keep", on_click=_keep, type="primary")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if current:
                st.selectbox("A named case", dict(current), key="named:chosen", width=230)
                st.button("Reopen", "named:reopen", on_click=_reopen)
                st.button("Remove", "named:remove", on_click=_remove)
            undo: dict[str, Any] = {"type": "tertiary", "icon": ":material/undo:"}
            if before := st.session_state.get("named:before"):
                st.button("Undo", "named:undo", on_click=_replace, args=(before,), **undo)
            if (left := session.previous()) and left.case not in dict(current).values():
                label = "Back to the previous case"
                st.button(label, "named:back", on_click=session.replace, args=tuple(left), **undo)


def _comparison(current: NamedCases) -> None:
    compared = list(map(compare, current))
    answers, differing = comparison(compared)
    rows = {f"**{label}**": row for label, row in answers.items()}
    rows |= {display.plain(label): row for label, row in differing.items()}
    headings = [
        f"**{display.plain(name)}**{' (open)' if case == session.case() else ''}"
        for name, case in current
    ]
    table = pd.DataFrame(list(rows.values()), list(rows), headings).map(display.plain)
    narrow = len(current) <= _BESIDE_THE_CHART
    places = st.columns([3, 2], gap="medium") if narrow else [st.container(), st.container()][::-1]
    places[0].table(table, border="horizontal")
    problem, found = curves(compared)
    with places[1]:
        display.chart(overlay_chart(found, problem), "named", "The curves of the named cases")
        if any(case.settings.problem is not problem for _, case in current):
            st.caption(f"Every curve is drawn for {problem}, the goal of most of these cases.")


def _free_name(current: NamedCases) -> str:
    names = (f"Case {len(current) + more}" for more in range(1, named.MAX_CASES + 2))
    return next(name for name in names if name not in dict(current))


def _keep() -> None:
    with display.guard("named"):
        old, name = cases(), st.session_state["named:name"].strip() or _free_name(cases())
        _replace(named.with_case(old, name, session.case()))
        if len(cases()) == len(old):
            display.tell("named", "info", f"{quote(name)} was taken, and now names this case.")


def _reopen() -> None:
    if case := dict(cases()).get(name := st.session_state["named:chosen"]):
        session.replace(case)
        display.tell("named", "success", f"{quote(name)} is open, on every page.")


def _remove() -> None:
    _replace(tuple(each for each in cases() if each.name != st.session_state["named:chosen"]))


def _open() -> None:
    if file := st.session_state["named:file"]:
        with display.guard("named"):
            open_file(file.getvalue(), file.name, "named")


def _keeping_note(any_named: bool) -> str:
    with contextlib.suppress(InputError):
        if (days := kept.days()) and (address.page_value(_PARAMETER) or not any_named):
            return (
                f"Named cases, with their prices, terms and settings, stay on this server for "
                f"{days:g} days after you last look at them, and the address bar leads back to "
                "them. Anyone who has that link can see them, as can whoever runs the server."
            )
    return "This server does not keep these cases, so a reload loses them. Save them to a file."

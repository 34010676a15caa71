"""Keeping the address bar a link to the case, with what it cannot carry kept on the server."""

import contextlib
import json
from collections.abc import Callable, Hashable

import pydantic
import streamlit as st

from cbvar.case import kept, link
from cbvar.case.case import FIELDS, Case
from cbvar.case.presets import example_case, with_prices
from cbvar.errors import InputError, quote
from cbvar.prices.record import PricesRecord
from cbvar.ui import display, session
from cbvar.ui.yahoo import fetch

# The parameters that belong to a page, not to the case. Each page reads and writes its own with
# `page_value` and `set_page_value`, and they follow the visitor from page to page.
PAGE_PARAMETERS: tuple[str, ...] = (
    *("learn_v", "learn_b", "learn_problem", "learn_step"),
    *("learn_beta", "learn_alpha", "learn_beta_required"),
    *("sweeps", "result", "cases"),
)
_LONG = "long"


def read_once() -> None:
    """Start a new visitor on the link's case, the prepared one, or the example."""
    if "case" in st.session_state:
        return
    given, prepared = st.query_params.to_dict(), None
    st.session_state["page-values"] = {n: given.pop(n) for n in PAGE_PARAMETERS if n in given}
    with display.guard("top"):
        prepared = session.prepared_case()
    with display.guard("top"):
        kept.tidy()
        given = _long_values(given.pop(_LONG, None)) | given
    base, missing = prepared or example_case(), None
    try:
        base = _with_linked_prices(base, given, prepared)
    except InputError as error:
        missing = session.Missing(
            error, {n: given[n] for n in link.SOURCE_PARAMETERS if n in given}
        )
    case, problems = link.apply_link(base, given)
    for problem in problems:
        display.tell("top", "warning", f"A value in the link was not used. {problem}")
    session.replace(case, missing)


def _with_linked_prices(base: Case, given: dict[str, str], prepared: Case | None) -> Case:
    source = given.get("prices")
    if "symbol" in given:
        try:
            return with_prices(base, fetch(given["symbol"]))
        except InputError as error:
            raise InputError(f"The link's prices could not be fetched. {error}") from error
    if source == "example":
        return example_case()
    if source == "file":
        with contextlib.suppress(pydantic.ValidationError):
            prices = PricesRecord.model_validate_json(
                kept.fetch(given.get("kept", "")) or ""
            ).prices()
            st.session_state["kept:prices"] = prices, given["kept"]
            return with_prices(base, prices)
        name = quote(given["name"]) if "name" in given else "a file"
        raise InputError(f"This link's prices came from {name}, which this server does not have.")
    if source == "prepared" and not prepared:
        raise InputError(
            "This link's prices came from a case file that this server was not started with."
        )
    if source not in (None, "prepared"):
        raise InputError(f"The link names unknown prices, {quote(source)}.")
    return base


def _long_values(name: str | None) -> dict[str, str]:
    if name is None:
        return {}
    with contextlib.suppress(pydantic.ValidationError):
        return pydantic.TypeAdapter(dict[str, str]).validate_json(kept.fetch(name) or "")
    raise InputError("A long list in this link is no longer on the server. Paste it again.")


def page_value(name: str) -> str | None:
    value: str | None = st.session_state["page-values"].get(name)
    return value


def set_page_value(name: str, value: str | None) -> None:
    st.session_state["page-values"][name] = value


def write() -> None:
    values = {name: value for name, value in st.session_state["page-values"].items() if value}
    if st.query_params.to_dict() != (parameters := _link() | values):
        st.query_params.from_dict(parameters)


def kept_name(role: str, content: Hashable, dump: Callable[[], bytes]) -> str | None:
    """The name under which the server keeps this content, which is written only when it changes."""
    known, name = st.session_state.get(f"kept:{role}", (None, None))
    try:
        if known != content or (name and not kept.renew(name)):
            name = kept.keep(dump())
    except InputError:  # A bad limit, which was said when the visit began.
        name = None
    st.session_state[f"kept:{role}"] = content, name
    return name  # type: ignore[no-any-return]


def _link() -> dict[str, str]:
    case, missing, prepared = session.case(), session.missing(), None
    with contextlib.suppress(InputError):
        prepared = session.prepared_case()
    parameters = (missing.source if missing else link.source_of(case, prepared)) | link.terms_of(
        case
    )
    names = {}
    if parameters.get("prices") == "file" and not missing:
        record = lambda: PricesRecord.of(case.prices).model_dump_json().encode()  # noqa: E731
        names["kept"] = kept_name("prices", case.prices, record)
    if long := link.too_long(case):
        names[_LONG] = kept_name(_LONG, tuple(long.items()), lambda: json.dumps(long).encode())
    return parameters | {role: name for role, name in names.items() if name}


def link_note() -> str:
    case, parameters = session.case(), _link()
    lacking = ["the uploaded prices"] * (
        parameters.get("prices") == "file" and "kept" not in parameters
    )
    if _LONG not in parameters:
        lacking += [
            f"the long list of {FIELDS[name].label.lower()}" for name in link.too_long(case)
        ]
    if lacking:
        return (
            f"The address bar links to this bond and these settings, but the link lacks "
            f"{' and '.join(lacking)}. Send the case file for those."
        )
    note = "The address bar is a link to this case: copy it to send the view."
    return f"{note} {keeping_note()}" if parameters.keys() & {"kept", _LONG} else note


def keeping_note() -> str:
    with contextlib.suppress(InputError):
        if days := kept.days():
            return (
                f"Uploaded or pasted dates and closes, with the file's name, stay on this server "
                f"for {days:g} days after their last use. Anyone who has the link can see them, "
                "as can whoever runs the server."
            )
    return "This server keeps no uploaded prices, so a reload loses them. Save a case file."

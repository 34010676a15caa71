"""The box for one declared value, and keeping it in step with the case.

Amounts are text boxes, since a number box takes neither 121% nor 23,500.
"""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import streamlit as st

from cbvar import typed
from cbvar.case.settings import Venue
from cbvar.errors import InputError
from cbvar.fields import EARLIEST_DATE, LATEST_DATE, REQUIRED, Field, Kind, to_text
from cbvar.scenarios.models import Scenarios
from cbvar.ui import display, session
from cbvar.words.case import choice_name
from cbvar.words.form import comes_to, own_word

ASSUMED = ":orange[:small[assumed]]"
_SHORT_LABELS = {"redemption_includes_coupon": "With last coupon"}
_AMOUNTS = (Kind.AMOUNT, Kind.MONEY, Kind.SHARE_PRICE)
TEXTS = (*_AMOUNTS, Kind.RATES, Kind.PRICES)
# Their term sheets quote what a bond pays in percent of the face.
_IN_PERCENT = (Venue.KOREA, Venue.US)


def title(text: str, name: str, assumed: bool = False) -> str:
    word = own_word(session.case(), name)
    return " ".join(filter(None, [text, word and f":gray[{word}]", ASSUMED * assumed]))


def label(spec: Field, note: str = "") -> str:
    unit = " (%)" if spec.kind is Kind.PERCENT else ""
    if spec.name in ("window", "horizon"):
        unit = f" ({session.case().settings.frequency.units})"
    return display.plain(_SHORT_LABELS.get(spec.name, spec.label) + unit + note)


def bind(key: str, spec: Field, value: Any, place: str, put_back: bool = False) -> None:
    """Show the case's value, but leave refused text to be mended, with its reason at `place`."""
    shown, now = st.session_state.setdefault("shown", {}), _to_box(spec, value)
    # Only when needed, since setting a widget discards what is being typed into it. The same key
    # on another page is another widget, which starts empty.
    page, before = shown.get(key, (None, None))
    is_new = page != st.session_state["page"] or key not in st.session_state
    if outdated := is_new or before != now:
        _refusals().pop(place, None)
    if is_new or ((outdated or put_back) and st.session_state[key] != now):
        st.session_state[key] = now
    shown[key] = st.session_state["page"], now


def read(key: str, spec: Field) -> Any:
    """What is in the box, in a form that `Case.change` takes."""
    value = st.session_state[key]
    if spec.kind is Kind.RATES:
        return [f"{each.removesuffix('%')}%" for each in typed.items(value or "")]
    return None if value in (None, "") else spec.from_screen(value)


@contextlib.contextmanager
def entering(place: str, *keys: str) -> Iterator[None]:
    """Taken text is written afresh, as the case holds it. Refused text stays, with its reason."""
    try:
        yield
    except InputError as error:
        refuse(place, str(error))
    else:
        _refusals().pop(place, None)
        for key in keys:
            st.session_state["shown"][key] = st.session_state["page"], st.session_state[key]


class _Refusal(NamedTuple):
    text: str
    level: str
    page: str


def refuse(place: str, text: str | None, level: str = "error") -> None:
    """Why what is in a box does not count; None if nothing is."""
    _refusals().pop(place, None)
    if text:
        _refusals()[place] = _Refusal(text, level, st.session_state["page"])


def refusal(place: str, once: bool = False) -> None:
    if found := _refusals().pop(place, None) if once else _refusals().get(place):
        getattr(st, found.level)(display.plain(found.text))


def forget(name: str) -> None:
    """Drop the refusals of a clause that is gone, and of its rows."""
    for place in [each for each in _refusals() if each.partition(":")[0] == name]:
        refuse(place, None)


def left_on(page: str) -> list[str]:
    """The reasons for entries on that page which do not count, until it is opened again."""
    return [each.text for each in _refusals().values() if each.page == page]


def _refusals() -> dict[str, _Refusal]:
    found: dict[str, _Refusal] = st.session_state.setdefault("refusals", {})
    return found


def box(spec: Field, text: str, value: Any, **options: Any) -> None:
    """The widget, and under it what the case's `value` comes to."""
    options.setdefault("help", display.plain(spec.explanation) or None)
    if not (note := comes_to(session.case(), spec, value)):
        _widget(spec, text, **options)
        return
    with st.container(gap="xxsmall", width=options.pop("width", "stretch")):
        _widget(spec, text, **options)
        st.caption(f":small[{display.plain(note)}]")


def _widget(spec: Field, text: str, **options: Any) -> None:
    if spec.kind is Kind.CHOICE:
        names = {each.value: choice_name(each) for each in spec.of}
        if spec.of is Scenarios:
            names[Scenarios.FORECAST.value] += " (recommended)"
        st.segmented_control(text, names, format_func=names.__getitem__, required=True, **options)
    elif spec.kind is Kind.DATE:
        st.date_input(text, None, EARLIEST_DATE, LATEST_DATE, format="YYYY-MM-DD", **options)
    elif spec.kind is Kind.SWITCH:
        st.checkbox(text, **options)
    elif spec.kind is Kind.PRICES:
        st.text_area(text, **options)
    elif spec.kind in TEXTS:
        options.setdefault("placeholder", spec.blank)
        st.text_input(text, autocomplete="off", **options)
    else:
        if spec.default in (None, REQUIRED):
            # Only a box that starts blank can be cleared.
            options |= {"value": None, "placeholder": spec.blank}
        if spec.kind is Kind.WHOLE:
            st.number_input(text, step=1, **options)
        else:
            step = 0.01 if spec.name.startswith("beta") else 1.0
            st.number_input(text, step=step, format="%.12g", **options)


def _to_box(spec: Field, value: Any) -> Any:
    if spec.kind is Kind.RATES:
        return ", ".join(f"{typed.shifted(each, 2):.12g}" for each in value)
    if spec.kind in (Kind.CHOICE, Kind.PRICES):
        return to_text(value).replace(",", ", ")
    if spec.kind in _AMOUNTS:
        return "" if value is None else _amount(spec, value)
    return None if value is None else spec.to_screen(value)


def _amount(spec: Field, value: float) -> str:
    bond, market = session.case().bond, session.case().settings.market
    if spec.name == "conversion_price" and bond.ratio and value == bond.face / bond.ratio:
        return f"{value:,.7g}" if value < 1e6 else f"{value:,.0f}"
    # A Korean bond that trades does so in won.
    quoted = market in _IN_PERCENT and (market, spec.name) != (Venue.KOREA, "market_price")
    if spec.kind is Kind.MONEY and quoted:
        part = f"{100 * value / bond.face:.8g}%"
        if "e" not in part and typed.part_of(part, bond.face) == value:
            return part
    return f"{value:,.15g}"

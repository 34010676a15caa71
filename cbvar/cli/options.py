"""Flags, made from the declared fields, and the case that they describe."""

import dataclasses
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from cbvar import typed
from cbvar.bond.terms import Bond
from cbvar.case import markets
from cbvar.case.case import FIELDS, SETTING_FIELDS, Case
from cbvar.case.file import load_case
from cbvar.case.presets import example_case, placeholder_case
from cbvar.case.settings import Settings, Venue
from cbvar.case.usual import FACES
from cbvar.errors import InputError
from cbvar.fields import REQUIRED, Field, Kind, fields_of, to_text
from cbvar.prices.periods import suitable_frequency
from cbvar.prices.reader.encodings import decode
from cbvar.prices.reader.options import ReadOptions
from cbvar.prices.reader.read import read_prices
from cbvar.prices.series import Prices, in_currency
from cbvar.storage import read_file
from cbvar.words.findings import warnings

Command = TypeVar("Command", bound=Callable[..., Any])
Flags = dict[str, Any]

_FORMS = {
    Kind.PERCENT: "FRACTION",
    Kind.WHOLE: "INTEGER",
    Kind.DATE: "DATE",
    Kind.MONEY: "AMOUNT|N%",
    Kind.SHARE_PRICE: "AMOUNT|N%",
    Kind.PRICES: "NUMBER,…",
    Kind.RATES: "FRACTION,…",
    Kind.SWITCH: "true|false",
}
_SIZES = ("face", "conversion_price", "ratio")
_READER_FIELDS = dataclasses.fields(ReadOptions)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def reader_options(command: Command) -> Command:
    for each in reversed(_READER_FIELDS):
        command = click.option(flag(each.name), help=each.metadata["help"])(command)
    return command


def case_options(command: Command) -> Command:
    command = reader_options(command)
    for field in reversed(FIELDS.values()):
        bare: Flags = {"is_flag": False, "flag_value": "true"} if field.kind is Kind.SWITCH else {}
        option = click.option(flag(field.name), metavar=_form(field), help=_help(field), **bare)
        command = option(command)
    for add in (
        click.option("--currency", metavar="NAME", help="The money that a price FILE is in."),
        click.option("--scenario-file", metavar="FILE", help="Prices at maturity, one a line."),
        click.option("--case", metavar="FILE", help="A saved case, which other flags change."),
        click.option("--yahoo", metavar="SYMBOL", help="Fetch the prices from Yahoo Finance."),
        click.argument("file", required=False),
    ):
        command = add(command)
    return command


def _form(field: Field) -> str:
    if field.kind is Kind.CHOICE:
        return "|".join(field.of)
    if field.of:
        return ":".join(fields_of(field.of)).upper() + (",…" if field.kind is Kind.ROWS else "")
    return _FORMS.get(field.kind, "NUMBER")


def _help(field: Field) -> str:
    unset = field.default in (REQUIRED, None, ())
    return field.explanation + ("" if unset else f" Default: {to_text(field.default)}.")


def say(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(note, err=True)


def say_warnings(case: Case, flags: Flags) -> None:
    """Only after success, so that a failure prints its one line and nothing else."""
    read = [
        f"Read {flag(name)} {flags[name]} as {case.value(name):.12g}: the comma is a thousands "
        "separator."
        for name, field in FIELDS.items()
        if not field.of
        and isinstance(case.value(name), int | float)
        and typed.is_grouped(flags[name] or "")
    ]
    say([*read, *case.prices.warnings, *warnings(case)])


def prices_from_file(file: str, flags: Flags) -> Prices:
    options = {each.name: flags[each.name] for each in _READER_FIELDS}
    return read_prices(sys.stdin.buffer if file == "-" else Path(file), **options)


def case_from(flags: Flags) -> Case:
    case = _described_case(flags)
    if flags["currency"] is None:
        return case
    return dataclasses.replace(case, prices=in_currency(case.prices, flags["currency"]))


def _described_case(flags: Flags) -> Case:
    if sum(flags[name] is not None for name in ("file", "yahoo", "case")) > 1:
        raise InputError("Give only one of FILE, --yahoo and --case.")
    if flags["file"] is None and (stray := [f.name for f in _READER_FIELDS if flags[f.name]]):
        raise InputError(f"{flag(stray[0])} says how to read a price FILE, and none is given.")
    given = _given_fields(flags)
    if flags["case"] is not None:
        return _changed(load_case(flags["case"]), given)
    if flags["yahoo"] is not None:
        from cbvar.prices.yahoo_cache import fetch_prices

        return _new_case(fetch_prices(flags["yahoo"]), given)
    if flags["file"] is not None:
        return _new_case(prices_from_file(flags["file"], flags), given)
    return _changed(example_case(), given)


def _changed(case: Case, given: Flags) -> Case:
    """A plain bond's flags change only what they name: --ratio leaves the conversion price."""
    if "market" in given or case.settings.market is not Venue.PLAIN:
        return markets.amend(case, **given)
    return case.change(**given)


def _given_fields(flags: Flags) -> Flags:
    """The fields that have flags, with what those imply: --beta-required asks for P2."""
    texts = {name: flags[name] for name in FIELDS if flags[name] is not None}
    if path := flags["scenario_file"]:
        texts["scenario_prices"] = decode(read_file(path), None)[0]
    # The rest stay text for now: they may be percentages of these.
    given = texts | {name: FIELDS[name].read(texts[name]) for name in texts.keys() & _SIZES}
    if "scenario_prices" in given:
        given.setdefault("scenarios", "list")
    if "coupon_rates" in given:
        given.setdefault("coupon_rate", 0)
    if "guaranteed_yield" in given:
        given.setdefault("redemption", None)
    if {"alpha", "beta_required"} <= given.keys() and not given.keys() & {"problem", "risk"}:
        raise InputError("Give --alpha (P1) or --beta-required (P2), not both.")
    if "beta_required" in given or "alpha" in given:
        given.setdefault("problem", "P2" if "beta_required" in given else "P1")
    return given


def _new_case(prices: Prices, given: Flags) -> Case:
    """A missing face and conversion price are assumed, and so are a market's usual terms."""
    settings = Settings(
        **{name: given[name] for name in (given.keys() & SETTING_FIELDS) - {"market_price"}}
    )
    suited = suitable_frequency(prices.frequency, settings.frequency)
    if "frequency" not in given and suited is not settings.frequency:
        note = f"The prices are not weekly, so the window counts {suited.unit}s."
        prices = dataclasses.replace(prices, warnings=(note, *prices.warnings))
        settings = dataclasses.replace(settings, frequency=suited)
    terms = {name: given[name] for name in given.keys() - SETTING_FIELDS}
    if terms.get("conversion_price") and terms.get("ratio"):
        terms.setdefault("face", terms["conversion_price"] * terms["ratio"])
    made_up = placeholder_case(prices, settings).bond
    repaid = None if typed.is_percent(terms.get("redemption")) else terms.get("redemption")
    face = (
        terms.get("face")
        or FIELDS["redemption"].read(repaid)
        or FACES.get(settings.market, made_up.face)
    )
    price = face / terms["ratio"] if terms.get("ratio") else made_up.conversion_price
    if terms.get("face") and terms.get("ratio"):
        terms.setdefault("conversion_price", price)
    missing = {"face", "conversion_price"} - terms.keys()
    terms.setdefault("face", face)
    terms.setdefault("conversion_price", price)
    bond = Bond(**terms)
    case = Case(prices, bond, settings, missing, market_price=given.get("market_price"))
    return markets.lay_out(case, settings.market, typed=given.keys())

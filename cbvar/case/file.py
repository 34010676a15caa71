"""The case file: one self-contained JSON. docs/case-files.md describes the format."""

import json
from pathlib import Path
from typing import Any, Literal

import pydantic

from cbvar.bond.terms import Bond
from cbvar.case.case import BOND_FIELDS, Case
from cbvar.case.settings import Settings
from cbvar.errors import InputError, quote
from cbvar.fields import build, to_json
from cbvar.prices.record import PricesRecord
from cbvar.storage import check_size, read_file

VERSION = 1
# What version 1 holds. A field added later is optional, so that older files open unchanged.
_TERMS_OF_VERSION_1 = """
    face conversion_price ratio redemption guaranteed_yield issue_date maturity_date held
    coupon_rate coupon_frequency conversion_start conversion_end calls puts
"""
_SETTINGS_OF_VERSION_1 = """
    problem beta alpha beta_required as_of frequency window scenarios scenario_prices risk
    expected_return rate dividend_yield paths seed horizon spread volatility market_price
"""


class _Header(pydantic.BaseModel, strict=True):
    format: Literal["cbvar-case"]
    version: int = pydantic.Field(ge=1)


class _CaseFile(_Header, extra="forbid"):
    bond: dict[str, Any]
    placeholders: list[str]
    settings: dict[str, Any]
    prices: PricesRecord


def dump_case(case: Case) -> bytes:
    record = _CaseFile(
        format="cbvar-case",
        version=VERSION,
        bond=to_json(case.bond),
        placeholders=sorted(case.placeholders),
        settings=to_json(case.settings),
        prices=PricesRecord.of(case.prices),
    )
    return json.dumps(record.model_dump(mode="json"), indent=1, ensure_ascii=False).encode() + b"\n"


def open_case(path: str) -> Case:
    return load_case(read_file(path), Path(path).name)


def load_case(data: bytes, name: str) -> Case:
    data = check_size(data, name).removeprefix(b"\xef\xbb\xbf")
    try:
        version = _Header.model_validate_json(data).version
    except pydantic.ValidationError as error:
        cause = _first_problem(error)
        raise InputError(f"{quote(name)} is damaged, or no cbvar case file: {cause}") from error
    if version > VERSION:
        raise InputError(
            f"{quote(name)} is from a newer cbvar (format version {version}; this one reads up to "
            f"{VERSION}). Upgrade cbvar to open it."
        )
    try:
        return _case(_CaseFile.model_validate_json(data))
    except pydantic.ValidationError as error:
        raise InputError(f"{quote(name)} is damaged: {_first_problem(error)}") from error
    except InputError as error:
        raise InputError(f"{quote(name)} is damaged: {error}") from error


def _case(record: _CaseFile) -> Case:
    for names, values in (
        (_TERMS_OF_VERSION_1, record.bond),
        (_SETTINGS_OF_VERSION_1, record.settings),
    ):
        if missing := [name for name in names.split() if name not in values]:
            raise InputError(f"it lacks {missing[0]}.")
    return Case(
        record.prices.prices(),
        build(Bond, record.bond),
        build(Settings, record.settings),
        frozenset(record.placeholders).intersection(BOND_FIELDS),
    )


def _first_problem(error: pydantic.ValidationError) -> str:
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"]))
    return f"{quote(place) + ': ' if place else ''}{first['msg']}."

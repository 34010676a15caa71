"""The case file: one self-contained JSON. docs/case-files.md describes the format."""

import json
import os
from typing import Any, Literal

import pydantic

from cbvar.bond.terms import Bond
from cbvar.case.case import BOND_FIELDS, FIELDS, SETTING_FIELDS, Case
from cbvar.case.settings import Settings
from cbvar.errors import InputError, quote
from cbvar.fields import refusal
from cbvar.prices.record import PricesRecord
from cbvar.storage import check_size, file_name, read_file, write_atomically

VERSION = 2
# Every file holds these. One that a later version added may be absent, and is then at its default.
_ALWAYS_SAVED = {
    "bond": """
        face conversion_price ratio redemption guaranteed_yield issue_date maturity_date held
        coupon_rate coupon_frequency conversion_start conversion_end calls puts
    """,
    "settings": """
        problem beta alpha beta_required as_of frequency window scenarios scenario_prices risk
        expected_return rate dividend_yield paths seed horizon spread volatility market_price
    """,
}


class _Header(pydantic.BaseModel, extra="allow"):
    format: Literal["cbvar-case"]
    version: pydantic.StrictInt = pydantic.Field(ge=1)


class _CaseFile(_Header, extra="forbid"):
    bond: Bond
    placeholders: list[pydantic.StrictStr]
    settings: Settings
    prices: PricesRecord


def save_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Write the prices, the bond and every setting to one file."""
    write_atomically(path, dump_case(case))


def load_case(path: str | os.PathLike[str]) -> Case:
    """The case that any release of cbvar saved there."""
    return parse_case(read_file(path), file_name(path))


def dump_case(case: Case) -> bytes:
    record = _CaseFile(
        format="cbvar-case",
        version=VERSION,
        bond=case.bond,
        placeholders=sorted(case.placeholders),
        settings=case.settings,
        prices=PricesRecord.of(case.prices),
    )
    return json.dumps(record.model_dump(mode="json"), indent=1, ensure_ascii=False).encode() + b"\n"


def parse_case(data: bytes, name: str) -> Case:
    data = check_size(data, name).removeprefix(b"\xef\xbb\xbf")
    try:
        header = _Header.model_validate_json(data)
    except pydantic.ValidationError as error:
        if error.errors()[0]["input"] == "cbvar-cases":
            raise InputError(
                f"{quote(name)} holds several named cases. Open it in the dashboard, and save the "
                "one that you want."
            ) from error
        cause = _first_problem(error)
        raise InputError(f"{quote(name)} is damaged, or no cbvar case file: {cause}") from error
    if header.version > VERSION:
        raise InputError(
            f"{quote(name)} is from a newer cbvar (format version {header.version}; this one reads "
            f"up to {VERSION}). Upgrade cbvar to open it."
        )
    try:
        return _case(header.model_dump())
    except pydantic.ValidationError as error:
        raise InputError(f"{quote(name)} is damaged: {_first_problem(error)}") from error
    except InputError as error:
        raise InputError(f"{quote(name)} is damaged: {error}") from error


def _case(saved: dict[str, Any]) -> Case:
    record = _CaseFile.model_validate_json(json.dumps(saved))
    for part, names in _ALWAYS_SAVED.items():
        if missing := [name for name in names.split() if name not in saved[part]]:
            raise InputError(f"it lacks {missing[0]}.")
    if record.version == 1:
        record = _from_version_1(record)
    marked = FIELDS.keys() & record.placeholders
    return Case(record.prices.prices(), record.bond, record.settings, marked)


def _from_version_1(record: _CaseFile) -> _CaseFile:
    """Its terms and settings stand, and those that it lacks are the paper's, as the defaults are.

    It kept a note on the prices' age, which holds only on the day of saving.
    """
    notes = [each for each in record.prices.warnings if not each.startswith("The prices are stale")]
    prices = record.prices.model_copy(update={"warnings": notes})
    return record.model_copy(update={"version": 2, "prices": prices})


def _first_problem(error: pydantic.ValidationError) -> str:
    first = error.errors()[0]
    match first["loc"]:
        case ("bond" | "settings" as part, *_) if first["type"] != "missing":
            return str(refusal(BOND_FIELDS if part == "bond" else SETTING_FIELDS, error, skip=1))
    place = ".".join(map(str, first["loc"]))
    return f"{quote(place) + ': ' if place else ''}{first['msg']}."

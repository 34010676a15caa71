"""Cases kept under names, and the one file that holds them. docs/what-if.md has its format."""

import json
from typing import Any, Literal, NamedTuple

import pydantic

from cbvar.case.case import Case
from cbvar.case.file import dump_case, parse_case
from cbvar.errors import InputError, quote
from cbvar.storage import check_size

VERSION = 1
MAX_CASES = 12
MAX_NAME_LENGTH = 40


class NamedCase(NamedTuple):
    name: str
    case: Case


NamedCases = tuple[NamedCase, ...]


class _Header(pydantic.BaseModel):
    format: Literal["cbvar-cases"]
    version: pydantic.StrictInt = pydantic.Field(ge=1)


class _Entry(pydantic.BaseModel, extra="forbid"):
    name: pydantic.StrictStr
    case: dict[str, Any]


class _CasesFile(_Header, extra="forbid"):
    cases: list[_Entry]


def with_case(cases: NamedCases, name: str, case: Case) -> NamedCases:
    """A name that is taken keeps its place, and gets the new case."""
    name = " ".join(name.split())
    if not name or len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise InputError(f"A case needs a name of 1 to {MAX_NAME_LENGTH} printable characters.")
    if len(kept := dict(cases) | {name: case}) > MAX_CASES:
        raise InputError(f"{MAX_CASES} named cases are the limit. Remove one, or reuse its name.")
    return tuple(NamedCase(*each) for each in kept.items())


def dump_cases(cases: NamedCases) -> bytes:
    entries = [_Entry(name=name, case=json.loads(dump_case(case))) for name, case in cases]
    record = _CasesFile(format="cbvar-cases", version=VERSION, cases=entries)
    return record.model_dump_json().encode() + b"\n"


def holds_cases(data: bytes) -> bool:
    """Whether the file says that it is one of named cases."""
    return _header(data) is not None


def parse_cases(data: bytes, name: str) -> NamedCases:
    if (header := _header(check_size(data, name))) is None:
        raise InputError(f"{quote(name)} is damaged, or no file of named cases.")
    if header.version > VERSION:
        raise InputError(f"{quote(name)} is from a newer cbvar. Upgrade cbvar to open it.")
    try:
        entries = _CasesFile.model_validate_json(_bare(data)).cases
    except pydantic.ValidationError as error:
        raise InputError(f"{quote(name)} is damaged: it has no list of named cases.") from error
    cases: NamedCases = ()
    for entry in entries:
        if entry.name in dict(cases):
            raise InputError(f"{quote(name)} is damaged: two cases are named {quote(entry.name)}.")
        case = parse_case(json.dumps(entry.case).encode(), f"{entry.name} in {name}")
        cases = with_case(cases, entry.name, case)
    return cases


def _header(data: bytes) -> _Header | None:
    try:
        return _Header.model_validate_json(_bare(data))
    except pydantic.ValidationError:
        return None


def _bare(data: bytes) -> bytes:
    return data.removeprefix(b"\xef\xbb\xbf")

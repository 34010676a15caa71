import json

import pytest

from cbvar import InputError
from cbvar.case import markets, named
from cbvar.case.settings import Venue


def test_one_file_gives_back_every_case():
    cases = tuple(named.NamedCase(f"{each} 债", markets.example(each)) for each in Venue)
    assert named.parse_cases(named.dump_cases(cases), "x") == cases


def test_a_dozen_is_the_limit_and_a_name_can_be_reused(example):
    cases = ()
    for number in range(12):
        cases = named.with_case(cases, f"Case {number}", example)
    assert named.with_case(cases, " Case  3", example.change(beta=0.5))[3].case.settings.beta == 0.5
    with pytest.raises(InputError, match="12 named cases"):
        named.with_case(cases, "Another", example)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda saved: saved.update(version=2), "newer cbvar"),
        (lambda saved: saved.update(format="x"), "no file of named cases"),
        (lambda saved: saved["cases"].append(saved["cases"][0]), "two cases are named"),
        (lambda saved: saved["cases"][0]["case"]["bond"].update(face=-1), "A in x.*face"),
    ],
)
def test_a_bad_file_is_refused_by_name(example, spoil, cause):
    saved = json.loads(named.dump_cases(named.with_case((), "A", example)))
    spoil(saved)
    with pytest.raises(InputError, match=cause):
        named.parse_cases(json.dumps(saved).encode(), "x")

import os
import time

import pytest

from cbvar import InputError
from cbvar.case import kept


def age(folder, name, days):
    moment = time.time() - days * 86_400
    os.utime(folder / "cache" / "kept" / f"{name}.gz", (moment, moment))


def test_a_name_is_random_and_is_the_only_way_in(tmp_path):
    first, second = kept.keep(b"prices"), kept.keep(b"prices")
    assert (first != second, len(first), kept.fetch(first)) == (True, 32, b"prices")
    assert [kept.fetch(name) for name in ("", first[:-1], f"../kept/{first}", "0" * 32)] == [
        None
    ] * 4
    assert (tmp_path / "cache" / "kept").stat().st_mode & 0o077 == 0


def test_a_file_lasts_from_its_last_use(tmp_path):
    used, unused = kept.keep(b"a"), kept.keep(b"b")
    age(tmp_path, used, 29)
    age(tmp_path, unused, 31)
    assert (kept.fetch(used), kept.fetch(unused)) == (b"a", None)
    kept.tidy()
    (left,) = (tmp_path / "cache" / "kept").iterdir()
    assert (left.stem, time.time() - left.stat().st_mtime < 3600) == (used, True)


def test_the_longest_unused_make_room_and_no_one_file_takes_much(tmp_path, monkeypatch):
    monkeypatch.setenv("CBVAR_KEEP_MB", "0.1")
    names = []
    for turn in range(14):
        names.append(kept.keep(os.urandom(10_000)))
        age(tmp_path, names[-1], 20 - turn)
    assert [kept.fetch(name) is not None for name in names] == [False] * 4 + [True] * 10
    assert kept.keep(os.urandom(20_000)) is None


def test_turning_it_off_deletes_what_was_kept(tmp_path, monkeypatch):
    name = kept.keep(b"a")
    monkeypatch.setenv("CBVAR_KEEP_DAYS", "0")
    kept.tidy()
    assert (kept.keep(b"b"), kept.fetch(name), list(tmp_path.rglob("*.gz"))) == (None, None, [])


def test_a_damaged_file_is_gone_and_a_bad_limit_is_named(tmp_path, monkeypatch):
    name = kept.keep(b"a")
    (tmp_path / "cache" / "kept" / f"{name}.gz").write_bytes(b"\x1f\x8b\x08")
    assert kept.fetch(name) is None
    monkeypatch.setenv("CBVAR_KEEP_DAYS", "soon")
    with pytest.raises(InputError, match="CBVAR_KEEP_DAYS"):
        kept.keep(b"a")

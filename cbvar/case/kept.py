"""What a link cannot carry, kept on the server under a name that cannot be guessed.

docs/serving.md says what is kept, who can see it, and how to limit it or turn it off.
"""

import contextlib
import gzip
import os
import re
import secrets
import time
import zlib
from pathlib import Path

import platformdirs

from cbvar.errors import InputError, quote
from cbvar.storage import write_atomically

DAYS_VARIABLE, MEGABYTES_VARIABLE = "CBVAR_KEEP_DAYS", "CBVAR_KEEP_MB"
_USUAL = {DAYS_VARIABLE: 30.0, MEGABYTES_VARIABLE: 200.0}
_NAME = re.compile(r"[0-9a-f]{32}")
# What a file takes on most disks, however small it is.
_BLOCK = 4096


def days() -> float:
    """How long a file is kept after its last use; 0 when nothing is kept."""
    return _limit(DAYS_VARIABLE) if _limit(MEGABYTES_VARIABLE) else 0


def keep(data: bytes) -> str | None:
    """The name under which `fetch` gives the data back, or None if it cannot be kept."""
    name, packed = secrets.token_hex(16), gzip.compress(data, 1)
    # One upload must not push out everyone else's.
    if not days() or len(packed) > _limit(MEGABYTES_VARIABLE) * 2**20 / 10:
        return None
    try:
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(_folder() / f"{name}.gz", packed)
    except (OSError, InputError):
        return None
    tidy()
    return name


def fetch(name: str) -> bytes | None:
    if not renew(name):
        return None
    try:
        return gzip.decompress((_folder() / f"{name}.gz").read_bytes())
    except (OSError, EOFError, zlib.error):
        return None


def renew(name: str) -> bool:
    """Whether the name is still kept. Its time then starts again."""
    if not _NAME.fullmatch(name):
        return False
    path = _folder() / f"{name}.gz"
    try:
        if time.time() - path.stat().st_mtime >= days() * 86_400:
            return False
        os.utime(path)
    except OSError:
        return False
    return True


def tidy() -> None:
    """Delete what is too old, then the longest unused until the rest fit."""
    files = []
    for path in _folder().glob("*.gz"):
        with contextlib.suppress(OSError):
            files.append((path.stat().st_mtime, max(path.stat().st_size, _BLOCK), path))
    room, oldest = _limit(MEGABYTES_VARIABLE) * 2**20, time.time() - days() * 86_400
    for used, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0 or used <= oldest or not days():
            with contextlib.suppress(OSError):
                path.unlink()


def _folder() -> Path:
    return Path(os.environ.get("CBVAR_CACHE_DIR") or platformdirs.user_cache_dir("cbvar")) / "kept"


def _limit(variable: str) -> float:
    text = os.environ.get(variable, "").strip()
    if text and not re.fullmatch(r"\d+(\.\d+)?", text):
        raise InputError(f"{variable} must be a number from 0, not {quote(text)}.")
    return float(text) if text else _USUAL[variable]

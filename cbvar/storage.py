"""Reading and writing files, with errors that name the file."""

import contextlib
import os
import uuid
from pathlib import Path

from cbvar.errors import InputError, quote

MAX_FILE_BYTES = 50 * 2**20


def check_size(data: bytes, name: str) -> bytes:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{quote(name)} is over the limit of {MAX_FILE_BYTES >> 20} MB a file.")
    return data


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {quote(Path(path).name or path)}: {_why(error)}.") from error
    return check_size(data, Path(path).name)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    target = Path(path)
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {quote(target.name or path)}: {_why(error)}.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _why(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()

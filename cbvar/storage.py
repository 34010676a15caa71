"""Reading and writing files, with errors that name the file."""

import contextlib
import errno
import os
import re
import shutil
import stat
import sys
import uuid
from pathlib import Path

from cbvar.errors import InputError, quote

MAX_FILE_BYTES = 50 * 2**20


def check_size(data: bytes, name: str) -> bytes:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{quote(name)} is over the limit of {MAX_FILE_BYTES >> 20} MB a file.")
    return data


def file_name(path: str | os.PathLike[str]) -> str:
    """A file's name as text that can be printed and saved, even if its bytes are not UTF-8."""
    return re.sub("[\ud800-\udfff]", "\ufffd", Path(path).name or str(path))


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {quote(file_name(path))}: {_why(error)}.") from error
    return check_size(data, file_name(path))


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole.

    A symbolic link is followed, and the file keeps its permissions. What cannot be replaced, such
    as a pipe or /dev/stdout, is written to.
    """
    try:
        _write(Path(path), data)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write {quote(file_name(path))}: {_why(error)}.") from error


def _write(path: Path, data: bytes) -> None:
    try:
        old = path.stat()
    except FileNotFoundError:
        _replace(path.resolve(), data, None)
        return
    if descriptor := _standard_stream(old):
        # Opening it afresh would empty the file to which the shell is appending.
        sys.stdout.flush()
        with os.fdopen(descriptor, "wb", closefd=False) as stream:
            stream.write(data)
    elif not stat.S_ISREG(old.st_mode):
        path.write_bytes(data)
    elif os.access(path, os.W_OK):
        _replace(path.resolve(), data, old)
    else:
        # Replacing asks only for the folder's permission, and would get round the file's.
        raise PermissionError(errno.EACCES, "It is read-only")


def _standard_stream(file: os.stat_result) -> int | None:
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            # Windows numbers every pipe and device 0.
            if file.st_ino and os.path.samestat(file, os.fstat(descriptor)):
                return descriptor
    return None


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    # A private file's draft must not be readable even for a moment.
    mode = 0o600 if old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if old:
            _copy_permissions(target, old, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _copy_permissions(source: Path, old: os.stat_result, draft: Path) -> None:
    """As far as the system allows: only root gives a file away, and some disks have no modes."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    with contextlib.suppress(OSError):
        # This takes access lists along, and also the old file's times.
        shutil.copystat(source, draft)
    os.utime(draft)


def _why(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()

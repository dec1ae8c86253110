"""Read a file within the size limit, and write one whole or not at all."""

import contextlib
import errno
import os
import stat
from pathlib import Path

from ..problems.errors import InputError

MAX_FILE_BYTES = 200_000_000


def read_whole(path: Path) -> bytes:
    """The bytes of a file or a pipe. The caller puts the file's name before any error."""
    try:
        with path.open("rb") as file:
            status = os.fstat(file.fileno())
            too_large = status.st_size > MAX_FILE_BYTES
            # A pipe or a device does not tell its size.
            most = -1 if stat.S_ISREG(status.st_mode) else MAX_FILE_BYTES + 1
            content = b"" if too_large else file.read(most)
    except FileNotFoundError:
        raise InputError(f"there is no such file{_near_miss(path)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {_reason(error)}.") from None
    if too_large or len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content


def check_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, before a long search, if a file could not be written there afterwards."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder.")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: there is no folder {target.parent}.")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: the file is read-only.")
    if not _is_stream(path) and not os.access(target.parent, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: the folder is read-only.")


def write_whole(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Write a file in one step, so that a failure leaves what was there. Text is written as UTF-8."""
    check_writable(path)
    payload = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            Path(path).write_bytes(payload)
        else:
            _replace(Path(os.path.realpath(path)), payload)
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}.") from None


def _replace(target: Path, payload: bytes) -> None:
    draft = target.with_name(f".floorwise-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # A new file, or a disk without permissions.
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether it is a device or a pipe, which must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _reason(error: Exception) -> str:
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, PermissionError):
        return "permission is denied, or it is open in another program"
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    return (getattr(error, "strerror", None) or str(error)).lower()


def _near_miss(path: Path) -> str:
    import difflib

    with contextlib.suppress(OSError):
        if nearest := difflib.get_close_matches(path.name, os.listdir(path.parent)[:2000], n=1, cutoff=0.8):
            return f"; did you mean {nearest[0]!r}?"
    return "."

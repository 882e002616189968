"""Find and parse PX4's ULogs, plain or compressed with xz or gzip."""

from __future__ import annotations

import contextlib
import gzip
import io
import lzma
import re
import tempfile
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import IO

from pyulog import ULog

from ..errors import InputError
from ..px4.ulog_parameters import GZIP_MAGIC, ULOG_MAGIC, XZ_MAGIC, refuse_encrypted
from .unpacking import UnpackLimit

_HEAD_BYTES = 8
_ULOG_NAME = re.compile(r"(?!\._).+\.(ulg[ec]?|ulog)(\.xz|\.gz)?", re.IGNORECASE | re.DOTALL)
_DEPTHS = ("*", "*/*", "*/*/*")  # an SD card has log/DATE/TIME.ulg


def is_ulog(path: Path) -> bool:
    """Detect the format from the content. An encrypted ULog is refused."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    refuse_encrypted(head, path)
    return head.startswith((ULOG_MAGIC, XZ_MAGIC, GZIP_MAGIC))


def ulogs_in(folder: Path) -> list[Path]:
    """Return them by name, with log_9 before log_10."""
    found = (path for depth in _DEPTHS for path in folder.glob(depth))
    return sorted(
        (path for path in found if _ULOG_NAME.fullmatch(path.name) and path.is_file()),
        key=lambda path: re.sub(r"\d+", lambda number: number[0].zfill(20), str(path)),
    )


def open_ulog(path: Path, topics: Collection[str]) -> ULog:
    """Parse those topics of a ULog. Raises InputError, with the cause, for any other file."""
    with contextlib.ExitStack() as stack:
        try:
            if not is_ulog(path):
                raise InputError(f"{path}: not a ULog")
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            head = stream.read(_HEAD_BYTES)
            if not head.startswith(ULOG_MAGIC):
                stream = stack.enter_context(tempfile.TemporaryFile())
                _unpack(path, head.startswith(XZ_MAGIC), stream)
            stream.seek(0)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        try:
            # pyulog prints its complaints, and standard output may be reserved for JSON.
            with contextlib.redirect_stdout(io.StringIO()):
                return ULog(_without_blank_end(stream, stack), list(topics))
        except MemoryError:
            raise InputError(f"{path}: there is not enough memory to read it") from None
        except Exception as error:  # damage surfaces from pyulog as any type of exception
            raise InputError(f"{path}: the ULog is damaged beyond reading: {error}") from error


def _unpack(path: Path, is_xz: bool, target: IO[bytes]) -> None:
    try:
        with lzma.open(path) if is_xz else gzip.open(path) as packed:
            head = packed.read(_HEAD_BYTES)
            refuse_encrypted(head, path)
            if not head.startswith(ULOG_MAGIC):
                raise InputError(f"{path}: not a flight log: an archive, but not of one ULog")
            target.write(head)
            UnpackLimit(path).copy(packed.read, target.write)
    except (gzip.BadGzipFile, EOFError, MemoryError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: cannot be decompressed: {error}") from error


def _without_blank_end(stream: IO[bytes], stack: contextlib.ExitStack) -> IO[bytes]:
    """Cut off the zeros that a power cut leaves on a card: pyulog would try each byte of them."""
    block = 2**16  # longer than any message, so that one ending in zeros stays whole
    size = end = stream.seek(0, io.SEEK_END)
    while end > block:
        stream.seek(end - block)
        if stream.read(block) != bytes(block):
            break
        end -= block
    stream.seek(0)
    if size - end <= block:
        return stream
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while copy.tell() < end + block:
        copy.write(stream.read(block))
    copy.seek(0)
    return copy

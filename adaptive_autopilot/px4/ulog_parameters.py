"""The parameters at the head of a ULog, read without loading the flight."""

from __future__ import annotations

import contextlib
import io
import lzma
import struct
import zlib
from pathlib import Path

from ..errors import InputError
from ..text import read_bytes

ULOG_MAGIC = b"ULog\x01\x12\x35"
XZ_MAGIC, GZIP_MAGIC = b"\xfd7zXZ\0", b"\x1f\x8b"
_MAX_HEAD_BYTES = 4 * 2**20
_MAX_XZ_MEMORY = 2**28
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_FILE_HEADER_BYTES = 16
_MESSAGE_HEADER = struct.Struct("<HB")
_FLIGHT_DATA_KINDS = b"ALC"


def refuse_encrypted(head: bytes, path: str | Path) -> None:
    """Before PX4 1.16 an encrypted log had no header, and only its name identifies it."""
    headless = str(path).lower().endswith(".ulgc") and not head.startswith(ULOG_MAGIC)
    if head.startswith((b"ULogEnc", b"ULogKey")) or headless:
        raise InputError(
            f"{path} is an encrypted ULog; decrypt it with your private key and the tools in "
            "PX4-Autopilot's Tools folder"
        )


def read_ulog_parameters(path: str | Path) -> dict[str, float] | None:
    """Return the values when logging began, or None if the file is no ULog and not compressed."""
    head = read_bytes(path, _MAX_HEAD_BYTES)
    refuse_encrypted(head, path)
    if head.startswith((XZ_MAGIC, GZIP_MAGIC)):
        head = _decompress(head, path)
    elif not head.startswith(ULOG_MAGIC):
        return None

    from pyulog import ULog

    definitions = _definitions(head, path)
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # pyulog prints its warnings
            log = ULog(io.BytesIO(definitions))
        values = {name: float(value) for name, value in log.initial_parameters.items()}
    except Exception as error:  # what pyulog raises for a bad file differs between its releases
        raise _damaged(path) from error
    if log.file_corruption:
        raise _damaged(path)
    return values


def _damaged(path: str | Path) -> InputError:
    return InputError(f"{path} is damaged or cut short before its parameters end; fetch it again")


def _decompress(data: bytes, path: str | Path) -> bytes:
    try:
        if data.startswith(XZ_MAGIC):
            head = lzma.LZMADecompressor(memlimit=_MAX_XZ_MEMORY).decompress(data, _MAX_HEAD_BYTES)
        else:
            head = zlib.decompressobj(_GZIP_WINDOW).decompress(data, _MAX_HEAD_BYTES)
    except (lzma.LZMAError, zlib.error):
        raise _damaged(path) from None
    refuse_encrypted(head, path)
    if not ULOG_MAGIC.startswith(head[: len(ULOG_MAGIC)]):
        raise InputError(f"{path} is compressed, and not a ULog; unpack it first")
    return head


def _definitions(head: bytes, path: str | Path) -> bytes:
    """Return the file header with its flag and parameter messages.

    pyulog takes a list that stops short for a whole one, which would leave gains at their defaults.
    """
    kept, start = [head[:_FILE_HEADER_BYTES]], _FILE_HEADER_BYTES
    while start + _MESSAGE_HEADER.size <= len(head):
        size, kind = _MESSAGE_HEADER.unpack_from(head, start)
        if kind in _FLIGHT_DATA_KINDS:
            return b"".join(kept)
        if not ord("A") <= kind <= ord("Z"):
            break
        end = start + _MESSAGE_HEADER.size + size
        if kind in b"BP":
            kept.append(head[start:end])
        start = end
    raise _damaged(path)

"""Decode many payloads of this package's rows and gains at once."""

from __future__ import annotations

import re
import struct

import numpy as np

from ..px4 import cdr
from .table import Array

# In a JointState from `cdr.pack_named_values`: after the header, the stamp and an empty frame.
_NAMES_OFFSET = 20
_TRAILER_BYTES = 8  # no velocities and no efforts


def decode_rows(columns: tuple[str, ...], payloads: bytearray, size: int) -> dict[str, Array]:
    """Return views of the rows, with the columns `name.x`, `name.y`, ... joined as `name`."""
    if size < cdr.ROW_OFFSET + 8 * len(columns):
        raise ValueError("the rows are too short")
    table = _table(payloads, size, cdr.ROW_OFFSET, len(columns))
    places: dict[str, list[int]] = {}
    for at, column in enumerate(columns):
        places.setdefault(re.sub(r"\.[wxyz]$", "", column), []).append(at)
    return {
        name: table[:, at[0]] if len(at) == 1 else table[:, at[0] : at[-1] + 1]
        for name, at in places.items()
    }


def gain_names_key(payload: bytes) -> bytes:
    """Return bytes that are equal for two gains messages exactly when their names are."""
    count = int.from_bytes(payload[_NAMES_OFFSET : _NAMES_OFFSET + 4], "little")
    return payload[_NAMES_OFFSET : -8 * count - _TRAILER_BYTES]


def decode_gains(payloads: bytearray, size: int) -> dict[str, Array]:
    """Return each gain's values, from messages that all carry the same names."""
    first = bytes(payloads[:size])
    (count,) = struct.unpack_from("<I", first, _NAMES_OFFSET)
    names, at = [], _NAMES_OFFSET + 4
    for _ in range(count):
        (length,) = struct.unpack_from("<I", first, at)
        names.append(first[at + 4 : at + 3 + length].decode("utf-8", "replace"))
        at += 4 + length + -length % 4
    table = _table(payloads, size, size - 8 * count - _TRAILER_BYTES, count)
    return dict(zip(names, np.where(np.isfinite(table), table, np.nan).T, strict=True))


def _table(payloads: bytearray, size: int, offset: int, width: int) -> Array:
    return np.ndarray((len(payloads) // size, width), "<f8", payloads, offset, (size, 8))

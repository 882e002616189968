"""Decode many payloads of this package's rows and gains at once."""

from __future__ import annotations

import re

import numpy as np

from ..px4 import cdr
from .table import Array

_TRAILER_BYTES = 8  # of a JointState with no velocities and no efforts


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
    count = int.from_bytes(payload[cdr.NAMES_OFFSET : cdr.NAMES_OFFSET + 4], "little")
    return payload[cdr.NAMES_OFFSET : -8 * count - _TRAILER_BYTES]


def decode_gains(payloads: bytearray, size: int) -> dict[str, Array]:
    """Return each gain's values, from messages that all carry the same names."""
    names, at = cdr.unpack_names(bytes(payloads[:size]))
    table = _table(payloads, size, at, len(names))
    return dict(zip(names, np.where(np.isfinite(table), table, np.nan).T, strict=True))


def _table(payloads: bytearray, size: int, offset: int, width: int) -> Array:
    return np.ndarray((len(payloads) // size, width), "<f8", payloads, offset, (size, 8))

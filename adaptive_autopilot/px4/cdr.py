"""Little-endian CDR for the few standard ROS types that carry this package's own topics."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from functools import lru_cache

from .layouts import CDR_HEADER

ROW_OFFSET = 20  # header, no dimensions, data offset, length and padding
NAMES_OFFSET = 20  # header, stamp and an empty frame


@lru_cache(maxsize=16)
def _row_form(length: int) -> tuple[bytes, struct.Struct]:
    return CDR_HEADER + struct.pack("<III4x", 0, 0, length), struct.Struct(f"<{length}d")


def pack_row(row: Sequence[float]) -> bytes:
    """Encode a std_msgs/Float64MultiArray with an empty layout."""
    head, body = _row_form(len(row))
    return head + body.pack(*row)


def unpack_row(data: bytes) -> tuple[float, ...]:
    """Decode what `pack_row` wrote."""
    return _row_form((len(data) - ROW_OFFSET) // 8)[1].unpack_from(data, ROW_OFFSET)


def _string(text: str) -> bytes:
    encoded = text.encode("utf-8", "backslashreplace") + b"\0"
    return struct.pack("<I", len(encoded)) + encoded + bytes(-len(encoded) % 4)


def pack_text(text: str) -> bytes:
    """Encode a std_msgs/String."""
    return CDR_HEADER + _string(text)


def unpack_text(data: bytes) -> str:
    (length,) = struct.unpack_from("<I", data, 4)
    return data[8 : 7 + length].decode("utf-8", "replace")


@lru_cache(maxsize=16)
def _joint_names(names: tuple[str, ...]) -> bytes:
    count = struct.pack("<I", len(names))
    middle = _string("") + count + b"".join(_string(name) for name in names) + count
    return middle + bytes(-len(middle) % 8)


def pack_named_values(stamp_us: int, names: tuple[str, ...], values: Sequence[float]) -> bytes:
    """Encode a sensor_msgs/JointState whose positions are `values`."""
    seconds, microseconds = divmod(stamp_us, 1_000_000)
    stamp = struct.pack("<II", seconds, microseconds * 1000)
    return CDR_HEADER + stamp + _joint_names(names) + struct.pack(f"<{len(values)}d8x", *values)


def unpack_names(data: bytes) -> tuple[list[str], int]:
    """Decode the names from what `pack_named_values` wrote, and the offset of its values."""
    (count,) = struct.unpack_from("<I", data, NAMES_OFFSET)
    names, at = [], NAMES_OFFSET + 4
    for _ in range(count):
        (length,) = struct.unpack_from("<I", data, at)
        names.append(data[at + 4 : at + 3 + length].decode("utf-8", "replace"))
        at += 4 + length + -length % 4
    return names, at + 4 + -at % 8


def unpack_named_values(data: bytes) -> tuple[int, dict[str, float]]:
    """Decode the stamp and the values by name."""
    seconds, nanoseconds = struct.unpack_from("<II", data, 4)
    names, at = unpack_names(data)
    values = struct.unpack_from(f"<{len(names)}d", data, at)
    return seconds * 1_000_000 + nanoseconds // 1000, dict(zip(names, values, strict=True))

"""A block of messages as the records of one MCAP chunk, built in numpy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from mcap.opcode import Opcode
from numpy.typing import NDArray

from .batches import Run
from .table import Bytes

_PREFIX = [("opcode", "u1"), ("length", "<u8")]
_FIELDS = [("channel", "<u2"), ("sequence", "<u4"), ("log_time", "<u8"), ("publish_time", "<u8")]
_HEAD = np.dtype([*_PREFIX, *_FIELDS])


def chunk_records(runs: Sequence[tuple[int, Run]]) -> tuple[memoryview, dict[int, bytes]]:
    """Return the records in the block's order, and each channel's entries for the index."""
    count = sum(len(run.places) for _, run in runs)
    sizes, channels, times_ns = np.empty((3, count), np.int64)
    for channel, run in runs:
        sizes[run.places] = _HEAD.itemsize + run.payloads.shape[1]
        channels[run.places], times_ns[run.places] = channel, run.times_ns
    heads = np.zeros(count, _HEAD)
    heads["opcode"], heads["length"] = Opcode.MESSAGE, sizes - np.dtype(_PREFIX).itemsize
    heads["channel"], heads["log_time"], heads["publish_time"] = channels, times_ns, times_ns
    records, offsets = np.empty(sizes.sum(), np.uint8), np.cumsum(sizes) - sizes
    _scatter(records, offsets, heads.view(np.uint8).reshape(count, -1))
    for _, run in runs:
        _scatter(records, offsets[run.places] + _HEAD.itemsize, run.payloads)
    pairs = np.column_stack((times_ns, offsets)).astype("<u8")
    entries = {channel: pairs[channels == channel].tobytes() for channel, _ in runs}
    return records.data, entries


def _scatter(target: Bytes, offsets: NDArray[np.int64], rows: Bytes) -> None:
    """Copy each row to its offset, through a view in which a row starts at every byte."""
    width = rows.shape[1]
    starts: Bytes = np.ndarray(len(target) - width + 1, f"V{width}", target.data, strides=(1,))
    starts[offsets] = rows.view(starts.dtype)[:, 0]

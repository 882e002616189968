"""A block of messages as the records of one MCAP chunk, built in numpy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from mcap.opcode import Opcode

from .batches import Run

_PREFIX = [("opcode", "u1"), ("length", "<u8")]
_FIELDS = [("channel", "<u2"), ("sequence", "<u4"), ("log_time", "<u8"), ("publish_time", "<u8")]
_PREFIX_BYTES = np.dtype(_PREFIX).itemsize


def chunk_records(runs: Sequence[tuple[int, Run]]) -> tuple[bytes, dict[int, bytes]]:
    """Return the records in the block's order, and each channel's entries for the index."""
    count = sum(len(run.places) for _, run in runs)
    records = np.empty(count, object)
    sizes, channels, times_ns = np.empty((3, count), np.int64)
    for channel, run in runs:
        form = [*_PREFIX, *_FIELDS, ("data", "u1", run.payloads.shape[1:])]
        table = np.zeros(len(run.places), form)
        table["opcode"], table["length"] = Opcode.MESSAGE, table.itemsize - _PREFIX_BYTES
        table["channel"], table["data"] = channel, run.payloads
        table["log_time"] = table["publish_time"] = times_ns[run.places] = run.times_ns
        records[run.places] = table.view(f"V{table.itemsize}").astype(object)
        sizes[run.places], channels[run.places] = table.itemsize, channel
    pairs = np.column_stack((times_ns, np.cumsum(sizes) - sizes)).astype("<u8")
    entries = {channel: pairs[channels == channel].tobytes() for channel, _ in runs}
    return b"".join(records.tolist()), entries

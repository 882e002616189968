"""The bytes of many messages of one kind at once: the same as `Channel.encode` gives for each."""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from itertools import starmap
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

from .. import messages as m
from ..messages import arrays
from ..px4 import cdr
from ..px4.codecs import CODECS
from ..px4.layouts import CDR_HEADER, Layout
from ..px4.wire import Channel
from .px4_decoding import field_views
from .samples import Index
from .table import Array, Bytes

_ROWS: dict[type[m.Message], Callable[[Any], list[float]]] = {
    m.Guidance: arrays.guidance_row,
    m.PositionOutput: arrays.position_row,
    m.AttitudeOutput: arrays.attitude_row,
    m.Truth: arrays.truth_row,
}


def encode_all(
    channel: Channel, messages: Sequence[m.Message]
) -> list[tuple[slice | Index, Bytes]]:
    """Return, for each size of payload, which messages have it and their payloads as rows."""
    kind, count = type(messages[0]), len(messages)
    if kind in _ROWS:
        width = len(channel.columns)
        table = np.empty((count, cdr.ROW_OFFSET + 8 * width), np.uint8)
        table[:] = np.frombuffer(cdr.pack_row([0.0] * width), np.uint8)
        table[:, cdr.ROW_OFFSET :] = _numbers(_ROWS[kind], messages, width).view(np.uint8)
        return [(slice(None), table)]
    if kind in _AS_COLUMNS and channel.layout:
        layout = _ColumnLayout(channel.layout, count)
        CODECS[kind][2](cast(Layout, layout), _AS_COLUMNS[kind](messages))
        return [(slice(None), layout.table)]
    payloads = list(map(channel.encode, messages))
    sizes = np.fromiter(map(len, payloads), np.intp, count)
    tables: list[tuple[slice | Index, Bytes]] = []
    for size in set(sizes.tolist()):
        rows = np.flatnonzero(sizes == size)
        joined = b"".join([payloads[row] for row in rows.tolist()])
        tables.append((rows, np.frombuffer(joined, np.uint8).reshape(-1, size)))
    return tables


def _numbers(row: Callable[[Any], Sequence[float]], messages: Sequence[Any], width: int) -> Array:
    """`struct` packs doubles much faster in the machine's own byte order."""
    packed = starmap(struct.Struct(f"{width}d").pack, map(row, messages))
    return np.frombuffer(b"".join(packed)).astype("<f8", copy=False).reshape(-1, width)


class _ColumnLayout:
    """Stands in for a layout, so that a codec's one call packs a whole column of each field."""

    def __init__(self, layout: Layout, count: int) -> None:
        self.table = np.zeros((count, layout.struct.size), np.uint8)
        self.table[:, : len(CDR_HEADER)] = np.frombuffer(CDR_HEADER, np.uint8)
        self._fields = field_views(layout, self.table)

    def pack(self, **values: Any) -> None:
        for name, value in values.items():
            field = self._fields[name]
            for column, part in zip(field.T, value if field.shape[1] > 1 else [value], strict=True):
                column[:] = part


def _odometry(messages: Sequence[Any]) -> SimpleNamespace:
    stamp_us, resets, *parts = _numbers(arrays.odometry_row, messages, 15).T
    state = SimpleNamespace(
        position=parts[:3], velocity=parts[3:6], attitude=parts[6:10], rates=parts[10:]
    )
    return SimpleNamespace(stamp_us=stamp_us, reset_counter=resets, state=state)


def _rates(messages: Sequence[Any]) -> SimpleNamespace:
    *rates, thrust = _numbers(arrays.rates_row, messages, 4).T
    return SimpleNamespace(rates=rates, thrust=thrust)


_AS_COLUMNS = {m.Odometry: _odometry, m.RatesSetpoint: _rates}

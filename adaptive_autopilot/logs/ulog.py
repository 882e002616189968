"""Flights from a PX4 ULog."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from .px4_flights import px4_flights
from .px4_signals import TOPICS
from .samples import Samples
from .table import Array, Flight, FlightEvent, Mask
from .ulog_file import open_ulog

__all__ = ["open_ulog", "ulog_flights"]

_ERROR_LEVEL, _WARNING_LEVEL = ord("3"), ord("4")
_GLITCH_US = 2e6
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def ulog_flights(path: Path, name: str) -> list[Flight]:
    log = open_ulog(path, TOPICS)
    datasets = {data.name: data.data for data in log.data_list if data.multi_id == 0}
    orderly = {topic: _orderly(data["timestamp"]) for topic, data in datasets.items()}
    stamps = {
        topic: data["timestamp"][orderly[topic]].astype(np.float64)
        for topic, data in datasets.items()
        if orderly[topic].any()
    }
    if not stamps:
        return []
    # A slow topic's first sample may date from long before the log began.
    start_us = max(stamps.values(), key=len)[0]

    def seconds(stamp_us: Any) -> Any:
        return (stamp_us - start_us) / 1e6

    topics = {
        topic: Samples(seconds(stamp_us), _fields(datasets[topic], orderly[topic]))
        for topic, stamp_us in stamps.items()
    }
    events = [
        FlightEvent(
            float(seconds(message.timestamp)),
            "px4-message",
            _COLOUR_CODE.sub("", message.message).strip(),
            "error" if message.log_level <= _ERROR_LEVEL else "warning",
        )
        for message in log.logged_messages
        if message.log_level <= _WARNING_LEVEL
    ]
    flights = px4_flights(name, topics, events, bag=False)
    glitches = sum(int((~kept).sum()) for kept in orderly.values())
    for flight in flights:
        flight.parameters = dict(log.initial_parameters)
        for stamp_us, parameter, value in log.changed_parameters:
            if seconds(stamp_us) <= flight.end_s:
                flight.parameters[parameter] = value
        if glitches:
            flight.notes.append(f"Samples dropped for a stamp out of order: {glitches}.")
        if log.dropouts:
            lost_s = sum(dropout.duration for dropout in log.dropouts) / 1e3
            flight.notes.append(f"PX4's logger dropped {lost_s:.2f} s of data.")
        if log.file_corruption:
            flight.notes.append("The file has a damaged part, which was skipped.")
    return flights


def _orderly(stamps_us: Array) -> Mask:
    """Mark the samples to keep: none whose stamp is far from its neighbours' or goes backwards."""
    stamps = stamps_us.astype(np.float64)
    wild = np.zeros(len(stamps), bool)
    if len(stamps) > 2:
        neighbours = np.lib.stride_tricks.sliding_window_view(np.pad(stamps, 2, "reflect"), 5)
        offset = np.abs(stamps - np.median(neighbours, axis=1))
        wild = offset > max(_GLITCH_US, 10 * float(np.median(np.diff(stamps))))
    kept: Mask = ~wild & (stamps >= np.maximum.accumulate(np.where(wild, 0, stamps)))
    return kept


def _fields(data: dict[str, Array], rows: Mask) -> dict[str, Array]:
    """Join the columns `name[0]`, `name[1]`, ... into one array each."""
    parts: dict[str, list[Array]] = {}
    for key, values in data.items():
        parts.setdefault(key.partition("[")[0], []).append(values[rows])
    return {k: np.column_stack(v) if len(v) > 1 else v[0] for k, v in parts.items()}

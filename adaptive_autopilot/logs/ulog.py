"""Flights from a PX4 ULog."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .px4_flights import px4_flights
from .px4_signals import TOPICS
from .samples import Samples
from .table import Array, Flight, Mask
from .ulog_events import EVENT_TOPIC, ulog_events
from .ulog_file import open_ulog

__all__ = ["open_ulog", "ulog_flights"]

_SELECTION, _IMU = "sensor_selection", "vehicle_imu_status"
_GLITCH_US = 2e6


def ulog_flights(path: Path, name: str) -> list[Flight]:
    log = open_ulog(path, {*TOPICS, EVENT_TOPIC, _SELECTION})
    datasets = _datasets(log)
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
    mav_type = log.initial_parameters.get("MAV_TYPE")
    flights = px4_flights(name, topics, ulog_events(log, start_us), False, mav_type)
    glitches = sum(int((~kept).sum()) for kept in orderly.values())
    for flight in flights:
        flight.parameters = dict(log.initial_parameters)
        for stamp_us, parameter, value in log.changed_parameters:
            if seconds(stamp_us) <= flight.end_s:
                flight.parameters[parameter] = value
        if glitches:
            flight.notes.append(f"Samples dropped for a timestamp out of order: {glitches}.")
        if log.dropouts:
            lost_s = sum(dropout.duration for dropout in log.dropouts) / 1e3
            flight.notes.append(f"PX4's logger dropped {lost_s:.2f} s of data.")
        if log.file_corruption:
            flight.notes.append("The file has a damaged part, which was skipped.")
    return flights


def _datasets(log: Any) -> dict[str, dict[str, Array]]:
    """Return each topic's first instance, but of the IMUs the one that the estimator used."""
    first = {data.name: data.data for data in log.data_list if data.multi_id == 0}
    chosen = first.get(_SELECTION, {}).get("accel_device_id", [None])[-1]
    for data in log.data_list:
        if data.name == _IMU and data.data.get("accel_device_id", [0])[-1] == chosen:
            first[_IMU] = data.data
    return {name: data for name, data in first.items() if name in TOPICS and "timestamp" in data}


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

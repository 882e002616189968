"""Flights from PX4's own topics, as a ULog or a plain bag holds them."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..messages import NAV_LAND, NAV_OFFBOARD
from ..px4.layouts import ARMED
from .attitude import wrap
from .px4_signals import STATE_TOPICS, Topics, held, px4_columns
from .px4_status import infer_crash, mode_spans, status_events
from .samples import runs
from .table import Array, Flight, FlightEvent, Mask, split

_WINDOW = "from take-off until the final descent, wherever a position is commanded on all axes"
_LANDING_MODES = (12, NAV_LAND, 20)
_SHORTEST_S = 1.0  # of a flight, and of a stay on the ground that separates two
_LAND_DETECTION_S = 3.0


def px4_flights(name: str, topics: Topics, events: list[FlightEvent], bag: bool) -> list[Flight]:
    """Return a table for each flight, with a row for each sample of the fastest state topic."""
    states = [topics[topic].time_s for topic in STATE_TOPICS if topic in topics]
    if not states:
        return []
    time_s = max(states, key=len)
    columns = px4_columns(topics, time_s)
    if not columns:
        return []
    mode = held(topics, "vehicle_status", ("nav_state",), time_s, np.inf)
    if bag:
        columns["interval_s"] = np.diff(time_s, prepend=np.nan)
        if mode is not None and "vehicle_local_position_setpoint" not in topics:
            # These came from the companion, and PX4 followed them in offboard mode only.
            for column in columns.keys() & {"position_setpoint", "yaw_setpoint"}:
                columns[column][mode != NAV_OFFBOARD] = np.nan
    if columns.keys() >= {"position", "position_setpoint"}:
        columns["position_error"] = columns["position_setpoint"] - columns["position"]
    if columns.keys() >= {"yaw", "yaw_setpoint"}:
        columns["yaw_error"] = wrap(columns["yaw_setpoint"] - columns["yaw"])

    airborne, notes = _airborne(topics, time_s)
    stretches = runs(airborne)
    log = Flight(
        name,
        time_s,
        columns,
        airborne,
        _tracked(topics, time_s, airborne, mode),
        _WINDOW,
        events=sorted(events + status_events(topics), key=lambda event: event.time_s),
        modes=mode_spans(topics, float(time_s[-1])),
        notes=notes,
    )
    pairs = pairwise(stretches)
    flights = split(log, [float(time_s[end] + time_s[start]) / 2 for (_, end), (start, _) in pairs])
    for flight in flights:
        flown_s = flight.time_s[flight.airborne]
        flight.duration_s = float(flown_s[-1] - flown_s[0]) if len(flown_s) else None
        flight.crashed = infer_crash(flight, topics)
    return flights


def _airborne(topics: Topics, time_s: Array) -> tuple[Mask, list[str]]:
    landed = held(topics, "vehicle_land_detected", ("landed",), time_s, np.inf)
    arming = held(topics, "vehicle_status", ("arming_state",), time_s, np.inf)
    airborne, notes = np.ones(len(time_s), bool), []
    if arming is not None:
        airborne &= _backfilled(arming) == ARMED
    if landed is not None:
        airborne &= _backfilled(landed) == 0
    elif arming is not None:
        notes.append("The log has no land detector, so all the time armed counts as flight.")
    else:
        notes.append("The log has no status and no land detector, so all of it counts as flight.")
    for start, end in runs(~airborne):
        if start > 0 and end < len(time_s) and time_s[end] - time_s[start] < _SHORTEST_S:
            airborne[start:end] = True
    for start, end in runs(airborne):
        if time_s[end - 1] - time_s[start] < _SHORTEST_S:
            airborne[start:end] = False
    return airborne, notes


def _backfilled(values: Array) -> Array:
    """Extend a slow topic's first value back to the start of the log."""
    return np.where(np.isnan(values), values[np.argmax(np.isfinite(values))], values)


def _tracked(topics: Topics, time_s: Array, airborne: Mask, mode: Array | None) -> Mask:
    """Take from each flight the descent that ends in its landing."""
    descending = np.zeros(len(time_s), bool) if mode is None else np.isin(mode, _LANDING_MODES)
    velocity = held(topics, "trajectory_setpoint", ("velocity",), time_s)
    if velocity is not None:
        descending |= velocity[:, 2] > 0.1
    tracked = airborne.copy()
    for start, end in runs(airborne):
        descents = runs(descending[start:end])
        if descents and end < len(time_s):
            first, last = descents[-1]
            if time_s[end] - time_s[start + last] < _LAND_DETECTION_S:
                tracked[start + first : end] = False
    return tracked

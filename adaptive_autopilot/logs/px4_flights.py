"""Flights from PX4's own topics, as a ULog or a plain bag holds them."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..messages import NAV_LAND, NAV_OFFBOARD
from ..px4.vehicle_kinds import HOVERING, VTOL
from .airborne import in_the_air
from .attitude import wrap
from .crashes import judge_ending
from .px4_signals import STATE_TOPICS, Topics, held, px4_columns, px4_signals
from .px4_status import WINGS, logged_kind, mode_spans, status_events
from .samples import Samples, runs
from .table import Array, Flight, FlightEvent, Mask, Series, split

_WINDOW = "from take-off until the final descent or an impact"
_LANDING_MODES = (12, NAV_LAND, 20)
_LAND_DETECTION_S = 3.0
_DENSE_S = 0.25  # a setpoint that comes more seldom is a step


def px4_flights(
    name: str, topics: Topics, events: list[FlightEvent], bag: bool, mav_type: object = None
) -> list[Flight]:
    """Return a table for each flight, with a row for each sample of the fastest state topic."""
    states = [topics[topic].time_s for topic in STATE_TOPICS if topic in topics]
    if not states:
        return []
    time_s = max(states, key=len)
    signals = px4_signals(topics)
    columns = px4_columns(signals, time_s)
    if not columns:
        return []
    mode = held(topics, "vehicle_status", "nav_state", time_s)
    if bag:
        columns["interval_s"] = np.diff(time_s, prepend=np.nan)
        if mode is not None and "vehicle_local_position_setpoint" not in topics:
            # These came from the companion, and PX4 followed them in offboard mode only.
            for column in columns.keys() & {"position_setpoint", "yaw_setpoint"}:
                columns[column][mode != NAV_OFFBOARD] = np.nan
    _add_errors(columns, signals, time_s)

    kind = logged_kind(topics, mav_type)
    hovers = kind is None or kind in HOVERING
    airborne, notes, false_landings = in_the_air(topics, columns, time_s, hovers)
    on_wings = np.full(len(time_s), not hovers)
    if (
        kind == VTOL
        and (form := held(topics, "vehicle_status", "vehicle_type", time_s)) is not None
    ):
        on_wings = form == WINGS
    if on_wings.any():
        columns["on_wings"] = on_wings.astype(np.float64)
    log = Flight(
        name,
        time_s,
        columns,
        airborne,
        _before_landing(signals, time_s, airborne, mode) & ~on_wings,
        _WINDOW,
        events=sorted(
            events + false_landings + status_events(topics), key=lambda event: event.time_s
        ),
        modes=mode_spans(topics, float(time_s[-1])),
        notes=notes,
        signals=signals,
        vehicle=kind,
    )
    pairs = pairwise(runs(airborne))
    flights = split(log, [float(time_s[end] + time_s[start]) / 2 for (_, end), (start, _) in pairs])
    for flight in flights:
        flown_s = flight.time_s[flight.airborne]
        flight.duration_s = float(flown_s[-1] - flown_s[0]) if len(flown_s) else None
        judge_ending(flight, topics)
    return flights


def _add_errors(columns: dict[str, Array], signals: dict[str, Series], time_s: Array) -> None:
    if "attitude_setpoint" in columns:  # where no position is controlled, it alone has the heading
        own = columns.get("yaw_setpoint", np.nan)
        columns["yaw_setpoint"] = np.where(np.isnan(own), columns["attitude_setpoint"][:, 2], own)
    if columns.keys() >= {"position", "position_setpoint"}:
        asked, flown = (
            _between_samples(columns[name], signals[name], time_s)
            for name in ("position_setpoint", "position")
        )
        columns["position_error"] = asked - flown
    if columns.keys() >= {"yaw", "yaw_setpoint"}:
        columns["yaw_error"] = wrap(columns["yaw_setpoint"] - columns["yaw"])


def _between_samples(held: Array, signal: Series, time_s: Array) -> Array:
    """PX4 logs positions at 10 Hz. Held that long, at 5 m/s they would be up to 0.5 m behind."""
    after = np.minimum(np.searchsorted(signal.time_s, time_s, "right"), len(signal.time_s) - 1)
    is_dense = signal.time_s[after] - signal.time_s[np.maximum(after - 1, 0)] < _DENSE_S
    exact = np.column_stack([np.interp(time_s, signal.time_s, each) for each in signal.values.T])
    return np.where(is_dense[:, None] & np.isfinite(exact + held), exact, held)


def _before_landing(
    signals: dict[str, Series], time_s: Array, airborne: Mask, mode: Array | None
) -> Mask:
    """Take from each flight the descent that ends in its landing."""
    descending = np.zeros(len(time_s), bool) if mode is None else np.isin(mode, _LANDING_MODES)
    if velocity := signals.get("reference_velocity"):
        samples = Samples(velocity.time_s, {"sink": velocity.values[:, 2]})
        descending |= samples.take("sink", samples.latest(time_s)) > 0.1
    tracked = airborne.copy()
    for start, end in runs(airborne):
        descents = runs(descending[start:end])
        if descents and end < len(time_s):
            first, last = descents[-1]
            if time_s[end] - time_s[start + last] < _LAND_DETECTION_S:
                tracked[start + first : end] = False
    return tracked

"""PX4's modes, arming, failsafes and land detector, as spans, events and an outcome."""

from __future__ import annotations

import numpy as np

from ..px4.layouts import ARMED
from .attitude import tilt
from .px4_signals import Topics, held
from .samples import spans
from .table import Flight, FlightEvent, Span

_MODES = {
    0: "Manual",
    1: "Altitude",
    2: "Position",
    3: "Mission",
    4: "Hold",
    5: "Return",
    6: "Position slow",
    10: "Acro",
    12: "Descend",
    13: "Termination",
    14: "Offboard",
    15: "Stabilized",
    17: "Take-off",
    18: "Land",
    19: "Follow target",
    20: "Precision land",
    21: "Orbit",
}
# Topic, field, the value that means "on", the event on entry and its severity, the event on exit.
_SWITCHES = (
    ("vehicle_status", "arming_state", ARMED, "armed", "info", "disarmed"),
    ("vehicle_status", "failsafe", 1, "failsafe", "error", "failsafe-ended"),
    ("vehicle_land_detected", "landed", 1, "landed", "info", "take-off"),
)
_OVERTURNED_RAD = np.radians(80)


def mode_spans(topics: Topics, end_s: float) -> list[Span]:
    status = topics.get("vehicle_status")
    if status is None or "nav_state" not in status.fields:
        return []
    codes = status.fields["nav_state"]
    return spans(status.time_s, codes, end_s, lambda code: _MODES.get(code, f"Mode {code}"))


def status_events(topics: Topics) -> list[FlightEvent]:
    events = []
    for topic, field, value, entered, severity, left in _SWITCHES:
        if topic in topics and field in topics[topic].fields:
            on = topics[topic].fields[field] == value
            for at in np.flatnonzero(np.diff(on)) + 1:
                time_s = float(topics[topic].time_s[at])
                name, level = (entered, severity) if on[at] else (left, "info")
                events.append(FlightEvent(time_s, name, "", level))
    return events


def infer_crash(flight: Flight, topics: Topics) -> bool | None:
    """True if the flight ends overturned, False if it ends upright and landed, else unknown."""
    if "attitude" not in flight.columns or not flight.airborne.any():
        return None
    # PX4 or the pilot may fly on after this package has let go, so the end is the next landing.
    after_s = flight.time_s[flight.time_s >= flight.end_s]
    landed = held(topics, "vehicle_land_detected", ("landed",), after_s, np.inf)
    landed_s = after_s[:0] if landed is None else after_s[landed == 1]
    last_s = landed_s[0] if len(landed_s) else after_s[-1]
    ending = (flight.time_s > flight.end_s - 1.0) & (flight.time_s < last_s + 1.0)
    if (tilt(flight.columns["attitude"][ending]) > _OVERTURNED_RAD).any():
        return True
    return False if len(landed_s) else None

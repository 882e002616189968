"""PX4's modes, arming, failsafes and kind of vehicle, as spans, events and names."""

from __future__ import annotations

import numpy as np

from ..px4.layouts import ARMED
from ..px4.vehicle_kinds import FIXED_WING, MULTICOPTER, ROVER, VTOL, vehicle_kind
from .px4_signals import Topics, held
from .samples import spans
from .table import FlightEvent, Span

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
ATTITUDE_MODES = ("Manual", "Stabilized", "Altitude")
"""The pilot's sticks set the attitude."""
THROTTLE_MODES = ("Manual", "Stabilized", "Acro")
"""The pilot's stick sets the thrust."""
PILOTED_MODES = (*ATTITUDE_MODES, "Acro", "Position", "Position slow")
WINGS = 2
"""The status's `vehicle_type` while the wings carry the vehicle."""
_RC_LOST, _STATION_LOST = (
    ("rc-lost", "warning", "rc-regained"),
    ("gcs-lost", "info", "gcs-regained"),
)
# Topic, field, the value that means "on", the event on entry and its severity, the event on exit.
_SWITCHES = (
    ("vehicle_status", "arming_state", ARMED, "armed", "info", "disarmed"),
    ("vehicle_status", "failsafe", 1, "failsafe", "error", "failsafe-ended"),
    ("vehicle_land_detected", "landed", 1, "landed", "info", "take-off"),
    ("vehicle_status", "rc_signal_lost", 1, *_RC_LOST),
    ("failsafe_flags", "manual_control_signal_lost", 1, *_RC_LOST),
    ("vehicle_status", "data_link_lost", 1, *_STATION_LOST),
    ("vehicle_status", "gcs_connection_lost", 1, *_STATION_LOST),
)
_CAUSES = {
    "manual_control_signal_lost": "RC lost",
    "gcs_connection_lost": "ground station lost",
    "offboard_control_signal_lost": "offboard stream lost",
    "local_position_invalid": "position estimate lost",
    "local_altitude_invalid": "height estimate lost",
    "battery_warning": "battery low",
    "battery_low_remaining_time": "little flight time left",
    "battery_unhealthy": "battery unhealthy",
    "geofence_breached": "geofence breached",
    "primary_geofence_breached": "geofence left",
    "wind_limit_exceeded": "too much wind",
    "fd_critical_failure": "attitude failure",
    "fd_motor_failure": "motor failure",
}
_CAUSE_WITHIN_S = 2.0


def mode_spans(topics: Topics, end_s: float) -> list[Span]:
    status = topics.get("vehicle_status")
    if status is None or "nav_state" not in status.fields:
        return []
    codes = status.fields["nav_state"]
    return spans(status.time_s, codes, end_s, _mode_name)


def status_events(topics: Topics) -> list[FlightEvent]:
    events = []
    for topic, field, value, entered, severity, left in _SWITCHES:
        if topic in topics and field in topics[topic].fields:
            on = topics[topic].fields[field] == value
            for at in np.flatnonzero(np.diff(on)) + 1:
                time_s = float(topics[topic].time_s[at])
                name, level = (entered, severity) if on[at] else (left, "info")
                detail = _failsafe(topics, time_s) if name == "failsafe" else ""
                events.append(FlightEvent(time_s, name, detail, level))
    return events


def logged_kind(topics: Topics, mav_type: object) -> str | None:
    """Return the kind of vehicle, by its MAV_TYPE or else by its status."""
    status = topics.get("vehicle_status")
    last = {name: values[-1] for name, values in status.fields.items()} if status else {}
    if kind := vehicle_kind(mav_type) or vehicle_kind(last.get("system_type")):
        return kind
    kinds = {1: MULTICOPTER, WINGS: FIXED_WING, 3: ROVER}
    return VTOL if last.get("is_vtol") else kinds.get(int(last.get("vehicle_type", 0)))


def _mode_name(code: int) -> str:
    return _MODES.get(code, f"Mode {code}")


def _failsafe(topics: Topics, time_s: float) -> str:
    """Name the flags that rose with it, and the mode that PX4 chose."""
    around_s = time_s + np.array([-_CAUSE_WITHIN_S, 0.2])
    flags = {text: held(topics, "failsafe_flags", name, around_s) for name, text in _CAUSES.items()}
    words = [text for text, flag in flags.items() if flag is not None and flag[1] > flag[0]]
    mode = held(topics, "vehicle_status", "nav_state", around_s[1:])
    if mode is not None and np.isfinite(mode[0]):
        words.append(f"mode {_mode_name(int(mode[0]))}")
    return ", ".join(words)

"""When the controller asked for more than its limits or the motors allow."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..logs.attitude import tilt
from ..logs.px4_status import ATTITUDE_MODES, THROTTLE_MODES
from ..logs.samples import in_spans
from ..logs.table import Flight

# Each limit's name in this package's bags, and in a ULog.
_LIMITS = {
    "thrust_min": ("limits.thrust_min", "MPC_THR_MIN"),
    "thrust_max": ("limits.thrust_max", "MPC_THR_MAX"),
    "tilt_deg": ("limits.tilt_deg", "MPC_TILTMAX_AIR"),
}
_NEAR = 0.995


def limits(flight: Flight) -> dict[str, float]:
    """Return those of thrust_min, thrust_max and tilt_deg that the log records."""
    return {
        limit: float(flight.parameters[name])
        for limit, names in _LIMITS.items()
        for name in names
        if isinstance(flight.parameters.get(name), int | float)
    }


def saturation(flight: Flight) -> dict[str, float]:
    """Return the fraction of the tracked rows that each logged command spent at a limit."""
    if not flight.tracked.any():
        return {}
    known, columns, at_limit = limits(flight), flight.columns, {}
    during = partial(in_spans, flight.modes, flight.time_s)
    if "thrust" in columns:
        low, high = known.get("thrust_min", 0.0), known.get("thrust_max", 1.0)
        # Where the pilot's stick is the thrust, PX4's lower limit does not apply.
        low_rows = (_NEAR * columns["thrust"] <= low) & ~during(THROTTLE_MODES)
        at_limit["thrust"] = (columns["thrust"] >= _NEAR * high) | low_rows
    if "attitude_setpoint" in columns and "tilt_deg" in known:
        tilt_deg = np.degrees(tilt(columns["attitude_setpoint"]))
        at_limit["tilt"] = (tilt_deg >= _NEAR * known["tilt_deg"]) & ~during(ATTITUDE_MODES)
    for name in ("torque", "motors"):
        if name in columns:
            at_limit[name] = np.any(np.abs(columns[name]) >= _NEAR, axis=1)
    return {name: float(rows[flight.tracked].mean()) for name, rows in at_limit.items()}

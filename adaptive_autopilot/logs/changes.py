"""A parameter's change as an event, for PX4's parameters and this package's alike."""

from __future__ import annotations

from .table import FlightEvent

CHANGED = "parameter-changed"
# But not autotune's own settings, MC_AT_*.
_TUNING = ("MC_", "MPC_", "IMU_", "THR_MDL_FAC", "alpha_p", "gains.", "adaptation.", "filters.")


def change_event(time_s: float, name: str, old: object, new: object) -> FlightEvent:
    """A change of tuning is a warning, since the flight's figures then mix two controllers."""
    severity = "warning" if name.startswith(_TUNING) and "_AT_" not in name else "info"
    return FlightEvent(time_s, CHANGED, f"{name} from {_shown(old)} to {_shown(new)}", severity)


def _shown(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)

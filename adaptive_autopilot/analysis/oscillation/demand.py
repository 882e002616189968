"""How much of a motion the pilot or the mission asked for.

Only what comes from outside the loops counts. A loop's own output rings with the vehicle, and so
may whatever a companion computer sends below the position level.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ...control.maths.vectors import GRAVITY
from ...logs.attitude import unwrap
from ...logs.px4_status import ATTITUDE_MODES, PILOTED_MODES, THROTTLE_MODES
from ...logs.samples import in_spans
from ...logs.table import Array, Flight, Series
from .spectra import BODY_AXES, Peaks, axis_of

HEIGHT = "height"
_OVER_REFERENCE = 1.25
_OVER_SETPOINT = 2.0  # a well-tuned loop still amplifies a command near its bandwidth
_OVER_HEADING = 3.0  # yaw is weak, and overshoots at the end of every turn
# What a full stick asks for by default: tilt in rad, yaw rate in rad/s, climb in m/s.
_STICK_TILT, _STICK_YAW, _STICK_CLIMB = 0.61, 2.6, 3.0
# Each derivative amplifies a reference's jitter, so above these it would explain anything.
_POSITION_HZ, _LONE_POSITION_HZ, _VELOCITY_HZ, _ACCELERATION_HZ = 1.0, 2.0, 2.0, 3.0


def explained(flight: Flight, axis: str, peaks: Peaks) -> Array:
    """Return the most RMS rate, or climb rate, that commands explain; NaN if none is logged."""
    stick = _OVER_REFERENCE * peaks.tone(flight.signal(f"{axis}_stick"))
    if axis == HEIGHT:
        by_hand = np.where("thrust" in flight.columns, np.inf, stick * np.nan)
        sources = [
            _reference(flight, peaks, slice(2, 3)),
            _during(flight, peaks, PILOTED_MODES, _STICK_CLIMB * stick),
            _during(flight, peaks, THROTTLE_MODES, by_hand),  # no loop holds the height
        ]
    else:
        n = BODY_AXES.index(axis)
        rate = _OVER_SETPOINT * peaks.tone(axis_of(flight.signal("rates_setpoint"), n))
        if axis == "yaw":
            stick *= _STICK_YAW
            heading = flight.signal("yaw_setpoint")
            heading = heading and Series(heading.time_s, unwrap(heading.values))
            reference = _OVER_HEADING * peaks.omega * peaks.tone(heading)
        else:
            stick *= _STICK_TILT * peaks.omega
            reference = _reference(flight, peaks, slice(0, 2)) * peaks.omega**2 / GRAVITY
        angle = _OVER_SETPOINT * peaks.omega * peaks.tone(angles(flight, "attitude_setpoint", n))
        sources = [
            reference,
            _during(flight, peaks, PILOTED_MODES, stick) if flight.modes else stick,
            _during(flight, peaks, PILOTED_MODES if axis == "yaw" else ATTITUDE_MODES, angle),
            _during(flight, peaks, ("Acro",), rate),
        ]
    most: Array = np.fmax.reduce([*sources, _probed(flight, peaks)])
    return most


def angles(flight: Flight, name: str, axis: int) -> Series | None:
    signal = flight.signal(name)
    return signal and Series(signal.time_s, unwrap(signal.values[:, axis]))


def _during(flight: Flight, peaks: Peaks, modes: Collection[str], values: Array) -> Array:
    return np.where(in_spans(flight.modes, peaks.middles_s, modes), values, np.nan)


def _probed(flight: Flight, peaks: Peaks) -> Array:
    """A test signal, such as autotune's, is meant to shake the vehicle."""
    probe = flight.signal("probe")
    if probe is None:
        return np.full(len(peaks.hertz), np.nan)
    active_s = probe.time_s[np.abs(probe.values).sum(axis=1) > 0]
    first, last = np.searchsorted(active_s, [peaks.starts_s, peaks.starts_s + peaks.window_s])
    return np.where(last > first, np.inf, np.nan)


def _reference(flight: Flight, peaks: Peaks, axes: slice) -> Array:
    """Return the speed that the trajectory asks for along those axes."""

    def tone(name: str, most_hz: Array | float) -> Array:
        rms = peaks.tone(axis_of(flight.signal(name), axes))
        return np.where(peaks.hertz <= most_hz, rms, np.nan)

    velocity = tone("reference_velocity", _VELOCITY_HZ)
    position = tone("position_setpoint", np.where(velocity > 0, _POSITION_HZ, _LONE_POSITION_HZ))
    acceleration = tone("reference_acceleration", _ACCELERATION_HZ)
    speed: Array = np.fmax.reduce([position * peaks.omega, velocity, acceleration / peaks.omega])
    return _OVER_REFERENCE * speed

"""Leaving and meeting the ground.

PX4's `landed` flag cannot serve: it clears before lift-off, is set only after thrust has been cut,
and is not bridged before 1.16.
"""

from __future__ import annotations

from typing import Final

from ..control.signals import State

_IDLE_S: Final = 1.0  # for the motors to start, as COM_SPOOLUP_TIME
_RAMP_PER_S: Final = 0.35
_LIFT_OFF_M_S: Final = 0.3
_CLEAR_M: Final = 0.6  # a slow climb shows only in the height
_FALLING_M_S: Final = 0.6
_NO_LIFT_S: Final = 20.0  # PX4's own ramp takes most of this when its gains are low
_STILL_M_S: Final = 0.25
_UNLOADED: Final = 0.85
_CONTACT_S: Final = 0.4
_CUT_PER_S: Final = 0.8


class SpoolUp:
    """Raises thrust until the vehicle moves, so a wrong hover thrust cannot keep it down."""

    def __init__(self, state: State, thrust_max: float) -> None:
        self.thrust = 0.0
        self.lifted = False
        self._thrust_max = thrust_max
        self._time = 0.0
        self._down = state.position[2]
        self._bias = state.velocity[2]  # of the estimate, while the vehicle stands still

    def update(self, state: State, dt: float) -> None:
        self._time += dt
        self.thrust = min(max(self._time - _IDLE_S, 0.0) * _RAMP_PER_S, self._thrust_max)
        sink = state.velocity[2] - self._bias
        self._bias += sink * dt / 2.0
        rising = sink < -_LIFT_OFF_M_S or state.position[2] < self._down - _CLEAR_M
        # Falling means it was never on the ground, and it needs the loops at once.
        self.lifted = sink > _FALLING_M_S or (self.thrust > 0.0 and rising)

    def shift(self, jump_down: float) -> None:
        self._down += jump_down

    def failed(self) -> bool:
        return self._time > _NO_LIFT_S


class ContactDetector:
    """Something carries the vehicle when it does not sink on much less thrust than held it up."""

    def __init__(self, state: State, hover_thrust: float) -> None:
        self.contact = False
        self._hover_thrust = hover_thrust
        self._down = state.position[2]
        self._unloaded = 0.0

    def update(self, state: State, upward_thrust: float, dt: float) -> None:
        # From height, because a velocity estimate can be off by as much as the threshold.
        sink = (state.position[2] - self._down) / 0.3
        self._down += sink * dt
        if abs(sink) < _STILL_M_S and upward_thrust < _UNLOADED * self._hover_thrust:
            self._unloaded += dt
        else:
            self._unloaded = 0.0
        self.contact = self._unloaded > _CONTACT_S


class ThrustCut:
    """Takes thrust to zero, which PX4 needs to detect the landing, and watches for a mistake."""

    def __init__(self, state: State, thrust: float) -> None:
        self.thrust = thrust
        self.falling = False
        self._bias = state.velocity[2]

    def update(self, state: State, dt: float) -> None:
        self.thrust = max(self.thrust - _CUT_PER_S * dt, 0.0)
        sink = state.velocity[2] - self._bias
        self._bias += sink * dt / 2.0
        self.falling = sink > _FALLING_M_S

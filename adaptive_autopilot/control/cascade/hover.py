"""Finds the hover thrust in the first moments of control.

The bridge carries neither PX4's hover-thrust estimate nor its thrust, and the parameter is often
wrong: Gazebo's x500 hovers at 0.73 with MPC_THR_HOVER at 0.60.
"""

from __future__ import annotations

from typing import Final

from ..maths.vectors import GRAVITY, clamp

_WINDOW_S: Final = 1.5
_PRIOR_S: Final = 0.1  # the first guess weighs as much as this much flight


class HoverEstimator:
    """Hover thrust is upward thrust over the specific force it gave, both summed over time."""

    def __init__(self, guess: float) -> None:
        self.value = guess
        self._thrust = guess * _PRIOR_S
        self._force = _PRIOR_S
        self._elapsed = 0.0
        self._sink = 0.0

    def update(self, upward_thrust: float, sink_m_s: float, dt: float) -> float:
        """Take the thrust that acted during `dt`, and the downward speed at its end."""
        if dt > 0.0 and 0.0 < self._elapsed < _WINDOW_S:
            self._thrust += upward_thrust * dt
            self._force += dt - (sink_m_s - self._sink) / GRAVITY
            self.value = clamp(self._thrust / max(self._force, 1e-3), 0.1, 0.9)
        self._elapsed += dt
        self._sink = sink_m_s
        return self.value

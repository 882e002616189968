"""The thrust model, and the step from a wanted acceleration to a thrust vector within limits."""

from __future__ import annotations

import math
from typing import Final

from ..maths.vectors import GRAVITY, Vec3, clamp, horizontal_norm, norm, scale
from .tuning import Limits

_WINDOW_S: Final = 1.5
_PRIOR_S: Final = 0.1  # the first guess weighs as much as this much flight


class ThrustModel:
    """lift / hover = (thrust / hover) ^ slope, where lift is on the scale of thrust at hover.

    PX4 assumes a slope of 1. Rotors whose force goes as the square of the command have 2.
    """

    def __init__(self, hover: float) -> None:
        self.hover = hover
        self.slope = 1.0
        self.saturated = False

    def lift_for(self, acceleration: Vec3, limits: Limits) -> Vec3:
        """Tilt follows from the horizontal demand alone. Height has priority, up to a margin."""
        most, demand = self._lift(limits.thrust_max), horizontal_norm(acceleration)
        steepest = math.tan(limits.tilt)
        lean = min(demand / GRAVITY, steepest)
        lift = self.hover * (1.0 - acceleration[2] / GRAVITY)
        least = self._lift(limits.thrust_min) / math.sqrt(1.0 + lean * lean)
        sideways = max(lift, least) * lean
        # Compiled, `min` is only fast with two arguments.
        kept = min(min(sideways, limits.thrust_margin), most)
        square = most * most
        up = clamp(lift, least, max(math.sqrt(square - kept * kept), least))
        allowed = min(min(sideways, up * steepest), math.sqrt(max(square - up * up, 0.0)))
        self.saturated = up != lift or allowed < sideways or lean < demand / GRAVITY
        along = allowed / demand if demand > 1e-9 else 0.0
        return (acceleration[0] * along, acceleration[1] * along, -up)

    def thrust_for(self, lift: Vec3, limits: Limits) -> Vec3:
        """Return the NED thrust that gives this lift. The limits come last."""
        if self.slope == 1.0:
            return lift
        size = norm(lift)
        thrust = self.hover * math.pow(size / self.hover, 1.0 / self.slope)
        return within_limits(scale(lift, thrust / size), limits)

    def _lift(self, thrust: float) -> float:
        if self.slope == 1.0:
            return thrust
        return self.hover * math.pow(thrust / self.hover, self.slope)


def within_limits(thrust: Vec3, limits: Limits) -> Vec3:
    size = norm(thrust)
    return scale(thrust, clamp(size, limits.thrust_min, limits.thrust_max) / size)


class HoverEstimator:
    """Hover thrust is upward thrust over the specific force it gave, both summed over time.

    The bridge carries neither PX4's hover-thrust estimate nor its thrust, and the parameter is
    often wrong: Gazebo's x500 hovers at 0.73 with MPC_THR_HOVER at 0.60.
    """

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

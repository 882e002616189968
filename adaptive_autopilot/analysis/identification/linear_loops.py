"""Parts of PX4's loops around a model. Each is broken at its own error."""

from __future__ import annotations

import cmath
import math

from ...control.design.margins import Loop
from ...control.identification.model import Axis


def grid(axis: Axis, count: int) -> list[complex]:
    """Return frequencies from below the slowest loop's crossover to beyond the rate loop's."""
    fast = min(3.3 / (axis.delay + 0.002), 600.0)
    slow = min(0.02 / (axis.lag + axis.delay + 0.01), 0.2)
    return [complex(0.0, slow * math.pow(fast / slow, n / (count - 1))) for n in range(count)]


def integrating_loop(inner: list[complex], delay_s: float, at: list[complex]) -> Loop:
    """The attitude loop around the closed rate loop, or position around velocity."""
    loop = Loop()
    for s, response in zip(at, inner, strict=True):
        loop.add(s, response * cmath.exp(-s * delay_s) / s, 0j)
    return loop


def lift(thrust: Axis, per_command: float, at: list[complex]) -> list[complex]:
    """Return vertical acceleration for its setpoint, given what the loop takes thrust to give."""
    return [thrust.response(s) * (s + thrust.damping) / per_command for s in at]

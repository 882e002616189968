"""PX4's four loops around a model. Each is broken at its own error, with those inside it closed."""

from __future__ import annotations

import cmath
import math
from typing import Final

from ..identification.model import Axis, Pid, RatePath
from ..maths.filters import lag_of
from .margins import Loop

ON_BOARD_LAG_S: Final = 0.008
"""Of PX4's attitude and position estimates, with half a cycle of the loop that takes them."""


def grid(axis: Axis, link_s: float, count: int = 44) -> list[complex]:
    """Return frequencies from below the slowest loop's crossover to beyond the rate loop's."""
    fast = min(3.3 / (axis.delay + 0.002), 600.0)
    slow = min(0.02 / (axis.lag + axis.delay + link_s + 0.01), 0.2)
    return [complex(0.0, slow * math.pow(fast / slow, n / (count - 1))) for n in range(count)]


def rate_loop(axis: Axis, path: RatePath, link_s: float, at: list[complex]) -> Loop:
    """Its gains are PX4's, or the companion's: all of them, or what it adds to PX4's."""
    loop, own = Loop(), path.on_board
    for s in at:
        plant = axis.response(s)
        forward, feedback = path.on_board_terms(s)
        if not path.remote:
            loop.add(s, plant * forward, path.derivative(s), path.gyro(s))
            continue
        through = plant * forward * cmath.exp(-s * link_s)
        sensor = 1.0 / (1.0 + s * lag_of(path.gyro_hz))
        if own is None:
            loop.add(s, through, path.derivative(s), sensor)
        else:  # the companion's torque goes as an offset on the setpoint
            loop.add(s, through / own.p, path.derivative(s), sensor, plant * feedback, through)
    return loop


def integrating_loop(inner: list[complex], delay_s: float, at: list[complex]) -> Loop:
    """The attitude loop around the closed rate loop, or position around velocity."""
    loop = Loop()
    for s, response in zip(at, inner, strict=True):
        loop.add(s, response * cmath.exp(-s * delay_s) / s, 0j)
    return loop


def velocity_loop(
    inner: list[complex], drag: float, delay_s: float, derivative_hz: float, at: list[complex]
) -> Loop:
    """`inner` is the response of acceleration to its setpoint."""
    loop, lag = Loop(), lag_of(derivative_hz)
    for s, response in zip(at, inner, strict=True):
        loop.add(s, response * cmath.exp(-s * delay_s) / (s + drag), s / (1.0 + s * lag))
    return loop


def lift(thrust: Axis, per_command: float, at: list[complex]) -> list[complex]:
    """Return vertical acceleration for its setpoint, given what the loop takes thrust to give."""
    return [thrust.response(s) * (s + thrust.damping) / per_command for s in at]


def added_to(gains: Pid, path: RatePath) -> Pid:
    """Return the part of these total rate gains that `rate_loop` takes."""
    own = path.on_board
    return gains if own is None else Pid(gains.p - own.p, gains.i - own.i, gains.d - own.d)

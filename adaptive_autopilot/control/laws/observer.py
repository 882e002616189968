"""Estimates the acceleration that thrust and drag do not explain: gusts, a load, a weak rotor."""

from __future__ import annotations

from typing import Final

from ..cascade.signals import State
from ..identification.model import Axis
from ..maths.filters import History, TwoLags
from ..maths.rotations import body_down
from ..maths.vectors import GRAVITY, ZERO, Vec3, add, add_scaled, clamp, clamp_each, dot, scale, sub

_WIND_S: Final = 4.0  # what lasts longer is wind, and no drag
_DRAG_PRIOR: Final = 0.5  # (m/s)² s of flight that the start from zero counts as
_DRAG_MEMORY: Final = 150.0
_SWING_RAD_S: Final = 4.0  # of a load on a cable of 0.2 to 3 m, within a factor of 2
_SWINGING_M_S2: Final = 0.3  # RMS, which is more than gusts and the noise of a GPS cause
_SWING_MEMORY_S: Final = 3.0
_BIAS_S: Final = 0.5


class DragEstimator:
    """Regresses on velocity, with the reference's as the instrument: a gust moves the vehicle, but
    not the reference. A hover neither teaches nor forgets anything.
    """

    def __init__(self) -> None:
        self.value = 0.0
        self._evidence = _DRAG_PRIOR
        self._mean_push = self._mean_velocity = self._mean_wanted = ZERO

    def assume(self, value: float) -> None:
        self.value, self._evidence = value, _DRAG_MEMORY

    def update(self, push: Vec3, velocity: Vec3, wanted: Vec3, dt: float) -> None:
        push, velocity = sub(push, self._mean_push), sub(velocity, self._mean_velocity)
        wanted, share = sub(wanted, self._mean_wanted), dt / _WIND_S
        self._mean_push = add_scaled(self._mean_push, push, share)
        self._mean_velocity = add_scaled(self._mean_velocity, velocity, share)
        self._mean_wanted = add_scaled(self._mean_wanted, wanted, share)
        moved = (wanted[0] * velocity[0] + wanted[1] * velocity[1]) * dt
        slowed = -(wanted[0] * push[0] + wanted[1] * push[1]) * dt
        self._evidence = clamp(self._evidence + moved, _DRAG_PRIOR, _DRAG_MEMORY)
        self.value = clamp(self.value + (slowed - self.value * moved) / self._evidence, 0.0, 2.0)


class Swing:
    """A slung load's pull is answered over half a cycle late, which drives the load. `calm` falls
    from 1 while one swings, and scales the horizontal observer and what is added to the gains.
    """

    def __init__(self) -> None:
        self._slow = self._band = ZERO
        self._power, self.calm = 0.0, 1.0

    def update(self, push: Vec3, dt: float) -> None:
        self._slow = add_scaled(self._slow, sub(push, self._slow), dt / (2.0 / _SWING_RAD_S + dt))
        change = sub(sub(push, self._slow), self._band)
        self._band = add_scaled(self._band, change, dt / (0.5 / _SWING_RAD_S + dt))
        self._power += (dot(self._band, self._band) - self._power) * dt / (_SWING_MEMORY_S + dt)
        self.calm = clamp(2.0 - self._power / (_SWINGING_M_S2 * _SWINGING_M_S2), 0.25, 1.0)


class DisturbanceObserver:
    """Horizontally it compares acceleration with the measured tilt, so it needs no model and no
    loop's lag can make it ring. Vertically it compares with the thrust sent, through the motors.
    """

    def __init__(self) -> None:
        self.drag = DragEstimator()
        self.swing = Swing()
        self.value = ZERO
        self._filter = TwoLags()
        self._velocity = ZERO
        self._down = (0.0, 0.0, 1.0)
        self._sent = History(0.0)
        self._spun = 0.0

    def restart(self, thrust: float) -> None:
        self.value, self._filter = ZERO, TwoLags()
        self._sent, self._spun = History(thrust), thrust

    def shift(self, by: Vec3) -> None:
        self.value = add(self.value, by)
        self._filter.shift(by)

    def update(
        self,
        state: State,
        wanted_velocity: Vec3,
        thrust: float,
        hover: float,
        motors: Axis | None,
        speed: Vec3,
        learn: bool,
        dt: float,
    ) -> None:
        """`thrust` was sent at the last sample; `motors.delay` includes the way there and back."""
        down = body_down(state.attitude)
        mean_down = scale(add_scaled(down, self._down, 1.0), 0.5)
        change, self._velocity, self._down = (
            sub(state.velocity, self._velocity),
            state.velocity,
            down,
        )
        if dt <= 0.0:
            return
        # A knock, or a step of the estimator, is no lasting force.
        measured = clamp_each(
            scale(change, 1.0 / dt), (2.0 * GRAVITY, 2.0 * GRAVITY, 2.0 * GRAVITY)
        )
        upward = GRAVITY - measured[2]
        push = add_scaled(measured, mean_down, upward / max(mean_down[2], 0.3))
        if learn:
            self.drag.update(push, state.velocity, wanted_velocity, dt)
        north, east, _ = add_scaled(push, wanted_velocity, self.drag.value)
        sinking = 0.0
        if motors is None:
            self._spun = thrust
        else:
            late = self._sent.update(thrust, motors.delay, dt)
            self._spun += (late - self._spun) * dt / (motors.lag + 0.5 * dt)
            sinking = (GRAVITY + motors.effectiveness * (self._spun - hover)) * mean_down[
                2
            ] - upward
        self.swing.update((north, east, 0.0), dt)
        level = speed[0] * self.swing.calm
        self.value = self._filter.update((north, east, sinking), (level, level, speed[2]), dt)


class VelocityBias:
    """How far the estimated velocity is from the estimated position's own.

    PX4's differ by decimetres a second, and a P loop would stand off by that over its gain.
    """

    def __init__(self) -> None:
        self.value = ZERO
        self._last: State | None = None

    def update(self, state: State, dt: float) -> None:
        last, self._last = self._last, state
        if last is not None and dt > 0.0:
            moved = scale(sub(state.position, last.position), 1.0 / dt)
            mean = scale(add_scaled(state.velocity, last.velocity, 1.0), 0.5)
            bias = clamp_each(sub(mean, moved), (1.0, 1.0, 1.0))
            self.value = add_scaled(self.value, sub(bias, self.value), dt / (_BIAS_S + dt))

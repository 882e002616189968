"""The acceleration that the position loop adds through the model, and against disturbances."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.cascade.tuning import Tuning
from ..control.laws.disturbance import Disturbance
from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    clamp_each,
    mul,
    scale,
    sub,
)
from ..messages import Guidance, OuterDesign

_MOST_JERK: Final = 15.0
_LONGEST_LEAD_S: Final = 0.5
_BIAS_S: Final = 1.0
_SMOOTHING_S: Final = 0.02
_EASE_S: Final = 0.3


class Slope:
    """The derivative of a part of the reference, from one guidance to the next."""

    def __init__(self) -> None:
        self.value = self._last = ZERO
        self._stamp_us = 0

    def update(self, sample: Vec3, stamp_us: int, smoothing_s: float) -> Vec3:
        dt = (stamp_us - self._stamp_us) * 1e-6
        if 0.0 < dt < 0.2:
            slope = clamp_each(
                scale(sub(sample, self._last), 1.0 / dt), (_MOST_JERK, _MOST_JERK, _MOST_JERK)
            )
            self.value = add_scaled(self.value, sub(slope, self.value), dt / (smoothing_s + dt))
        self._last, self._stamp_us = sample, stamp_us
        return self.value


class Compensation:
    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.design: OuterDesign | None = None
        self.disturbance = Disturbance(tuning.learning.stored_drag)
        self.cancelling = ZERO
        self.slope = 1.0
        self.velocity_bias = ZERO
        """How far the estimated velocity is from the estimated position's own. PX4's differ by
        decimetres a second, and a P loop would stand off by that over its gain.
        """
        self._last: State | None = None
        self._held = ZERO  # the part of the disturbance that the velocity integrator carries
        self._jerk = Slope()
        self._lead = ZERO

    def engage(self, integral: Vec3, thrust: float) -> None:
        self._held, self.cancelling = scale(integral, -1.0), ZERO
        self.disturbance.restart(self._held, thrust)

    def release(self) -> Vec3:
        """Return what was being cancelled, for the integrator to carry on with."""
        handed, self.cancelling, self._held = self.cancelling, ZERO, self.disturbance.value
        return handed

    def estimate(
        self,
        state: State,
        reference: Reference,
        thrust: float,
        hover: float,
        on: bool,
        learn: bool,
        dt: float,
    ) -> None:
        design, estimator, last, self._last = self.design, self.disturbance, self._last, state
        if last is not None and dt > 0.0 and self.tuning.learning.disturbance:
            moved = scale(sub(state.position, last.position), 1.0 / dt)
            bias = clamp_each(
                sub(scale(add(state.velocity, last.velocity), 0.5), moved), (1.0, 1.0, 1.0)
            )
            self.velocity_bias = add_scaled(
                self.velocity_bias, sub(bias, self.velocity_bias), dt / (_BIAS_S + dt)
            )
        if design is None:  # as slow as the pilot's own loop
            level = min(self.tuning.velocity.gains.p[0], 2.0)
            estimator.update(
                state, reference.velocity, thrust, hover, None, (level, level, 1.0), learn, dt
            )
        else:
            speed = (design.disturbance[0], design.disturbance[0], design.disturbance[1])
            estimator.update(
                state, reference.velocity, thrust, hover, design.motors, speed, learn, dt
            )
            share = dt / (_EASE_S + dt)
            goal = clamp(design.motors.effectiveness * hover / GRAVITY, 0.7, 3.0) if on else 1.0
            self.slope += (goal - self.slope) * share
            tilt = min(design.tilt_lag, _LONGEST_LEAD_S)
            lead = (tilt, tilt, min(design.motors.lag + design.motors.delay, _LONGEST_LEAD_S))
            self._lead = add_scaled(self._lead, sub(lead, self._lead), share)
        if on and self.tuning.learning.disturbance:
            self.cancelling = clamp_each(
                sub(self._held, estimator.value), (GRAVITY, GRAVITY, GRAVITY)
            )

    def feedforward(self, guidance: Guidance, reference: Reference, damping: Vec3) -> Vec3:
        """Return what makes the reference's acceleration come about, beyond that acceleration.

        The velocity loop's D term, whose gains are `damping`, would take its share away; drag
        would take some; and the attitude loop and the motors would bring it late.
        """
        if not self.tuning.learning.feedforward:
            return ZERO
        wanted, drag = reference.acceleration, self.disturbance.drag.value
        jerk = self._jerk.update(wanted, guidance.stamp_us, _SMOOTHING_S + 0.1 * self._lead[0])
        air = (drag, drag, 0.0)
        needed = add(mul(air, reference.velocity), mul(self._lead, add(jerk, mul(air, wanted))))
        # PX4 tilts as if thrust were the weight; in a climb it is more.
        extra = clamp(wanted[2] / (GRAVITY - min(wanted[2], 0.5 * GRAVITY)), -0.5, 0.5)
        return add(needed, mul(add(damping, (extra, extra, 0.0)), wanted))

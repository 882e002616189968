"""What the model adds to the velocity loop's acceleration: feedforward, and the observer."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference
from ..control.cascade.velocity import VelocityLoop
from ..control.laws.feedforward import ModelFeedforward
from ..control.laws.observer import DisturbanceObserver, VelocityBias
from ..control.laws.term import LawTerm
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
from ..messages import OuterDesign, Phase, Step

# Thrust grows between linearly and as the square of the command. Until the model says how, the
# vertical feedforward is lowered by this fraction, for the middle of that range.
_UNKNOWN_SLOPE: Final = 0.3
_UNKNOWN_LEAD: Final = 0.6  # without a model the attitude loop may ring, and a full lead excites it
_SPARE_THRUST: Final = 0.05
_EASE_S: Final = 0.3


class Compensation:
    """Where the observer runs, it carries the disturbance in place of the integrators."""

    def __init__(self, loop: VelocityLoop, term: LawTerm, thrust: float) -> None:
        self.design: OuterDesign | None = None
        self.velocity_bias = VelocityBias()
        self._loop, self._term = loop, term
        self._observer = DisturbanceObserver()
        self.drag = self._observer.drag
        self._feedforward = ModelFeedforward()
        self.engage(thrust)

    def engage(self, thrust: float) -> None:
        self._observer.restart(thrust)
        self._room = 1.0
        self._running = ZERO  # 1 on each axis where the observer does

    def release(self) -> None:
        """Give what is being cancelled to the integrator."""
        cancelled = self._cancelled()
        self._loop.integral = sub(self._loop.integral, cancelled)
        self._observer.shift(scale(self._observer.value, -1.0))

    def values(self) -> dict[str, float]:
        """Return what has been learned, as the topic `gains` names it."""
        values = {"model/drag/x/value": self._observer.drag.value}
        for axis, value in zip("xyz", self._observer.value, strict=True):
            values[f"model/disturbance/{axis}/value"] = value
        return values

    def update(self, step: Step, reference: Reference, thrust: float, dt: float) -> Vec3:
        """Return what to ask for beyond the reference's acceleration."""
        term, design, guidance = self._term, self.design, step.guidance
        learning = self._loop.tuning.learning
        self._observe(step, reference, thrust, dt)
        self._loop.px4_anti_windup = not term.applied
        ahead = lags = ZERO
        if learning.feedforward:
            # Without a preview the lead is extrapolated, which only a known loop follows calmly.
            if design is not None and (guidance.preview or design.motors.effectiveness > 0.0):
                lead = design.tilt_lag * (1.0 if design.motors.effectiveness else _UNKNOWN_LEAD)
                lags = (lead, lead, design.motors.lag + design.motors.delay)
            rate_lag = 0.0 if design is None else design.rate_lag
            drag, damping = self._observer.drag.value, term.gains(2)
            ahead = self._feedforward.update(
                reference, guidance.preview, guidance.stamp_us, lags, rate_lag, drag, damping, dt
            )
            if lags[2] == 0.0:
                ahead = add(ahead, (0.0, 0.0, -_UNKNOWN_SLOPE * reference.acceleration[2]))
        # At full thrust, more tilt than the fixed loops ask for would cost height.
        spare = clamp((self._loop.tuning.limits.thrust_max - thrust) / _SPARE_THRUST, 0.0, 1.0)
        self._room += (spare - self._room) * dt / (_EASE_S + dt)
        return add_scaled(scale(self._cancelled(), -1.0), ahead, term.share * self._room)

    def _cancelled(self) -> Vec3:
        return clamp_each(self._observer.value, (GRAVITY, GRAVITY, GRAVITY))

    def _observe(self, step: Step, reference: Reference, thrust: float, dt: float) -> None:
        loop, term, design, observer = self._loop, self._term, self.design, self._observer
        model, motors, speed, slope = loop.thrust_model, None, ZERO, 1.0
        if loop.tuning.learning.disturbance:
            self.velocity_bias.update(step.state, dt)
        if not term.applied:
            self.release()
        elif design is not None and design.motors.effectiveness > 0.0:
            motors = design.motors
            # The ground holds a leaning vehicle still, and leaning further would tip it over.
            level = 0.0 if step.guidance.phase is Phase.LANDING else design.observer[0]
            speed = (level, level, design.observer[1])
            slope = clamp(motors.effectiveness * model.hover / GRAVITY, 0.7, 3.0)
        running = (float(speed[0] > 0.0), float(speed[1] > 0.0), float(speed[2] > 0.0))
        if running[0] > self._running[0] or running[2] > self._running[2]:
            carried = add(mul(running, loop.integral), term.take_integrals(running))
            loop.integral = sub(loop.integral, mul(running, loop.integral))
            observer.shift(scale(carried, -1.0))
        self._running = running
        for each in term.ranges[:2]:
            each.allowed = each.own.p + observer.swing.calm * (each.top.p - each.own.p)
        change = (slope - model.slope) * dt / (_EASE_S + dt)
        if abs(change) > 1e-9:  # the steady thrust stays as it is
            shift = (loop.integral[2] - self._cancelled()[2]) * change / model.slope
            model.slope += change
            if running[2]:
                observer.shift((0.0, 0.0, -shift))
            else:
                loop.integral = add(loop.integral, (0.0, 0.0, shift))
        observer.update(
            step.state, reference.velocity, thrust, model.hover, motors, speed, term.learning, dt
        )

"""What the law `auto` adds to the velocity loop's acceleration: feedforward, and the observer."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference
from ..control.cascade.tuning import Tuning
from ..control.laws.feedforward import ModelFeedforward
from ..control.laws.learned_feedforward import TERMS, LearnedFeedforward, LoopModel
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

_EASE_S: Final = 0.3
# What RCAC learned beside an attitude loop that was this much slower or faster no longer fits.
_STALE_LAG: Final = 0.15
_IDLE_RAD_S: Final = 1.0
_VERTICAL_LAG_S: Final = 0.1  # that is assumed of the motors while there is no model


class Compensation:
    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.design: OuterDesign | None = None
        self.observer = DisturbanceObserver()
        self.velocity_bias = VelocityBias()
        self.learned = LearnedFeedforward(tuning.velocity.law)
        self.cancelling = ZERO
        self.slope = 1.0  # for the thrust model
        self._model = ModelFeedforward()
        self._held = ZERO  # the part of the disturbance that the velocity integrator carries
        self._learned_lag_s = 0.0  # of the attitude loop, when RCAC began to learn
        self._lift = 0.0  # the thrust slope that the observer last used

    def retune(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.learned.retune(tuning.velocity.law)

    def engage(self, integral: Vec3, thrust: float) -> None:
        self._held, self.cancelling = scale(integral, -1.0), ZERO
        self.observer.restart(self._held, thrust)

    def release(self) -> Vec3:
        """Return what was being cancelled, for the integrator to carry on with."""
        handed, self.cancelling, self._held = self.cancelling, ZERO, self.observer.value
        return handed

    def values(self) -> dict[str, float]:
        """Return what has been learned, named as docs/topics.md lists it."""
        values = {"model/drag/x/value": self.observer.drag.value}
        for axis, value in zip("xyz", self.observer.value, strict=True):
            values[f"model/disturbance/{axis}/value"] = value
        for axis, rcac in (("x", self.learned.horizontal), ("z", self.learned.vertical)):
            for name, value in zip(TERMS, rcac.rls.theta, strict=True):
                values[f"model/feedforward_{name}/{axis}/value"] = value
        return values

    def observe(
        self,
        step: Step,
        reference: Reference,
        thrust: float,
        hover: float,
        term: LawTerm,
        dt: float,
    ) -> None:
        design, observes = self.design, self.tuning.learning.disturbance
        if observes:
            self.velocity_bias.update(step.state, dt)
        motors, speed = None, ZERO
        if design is not None:
            speed = (design.disturbance[0], design.disturbance[0], design.disturbance[1])
            motors = design.motors if design.motors.effectiveness > 0.0 else None
        if step.guidance.phase is Phase.LANDING:
            # The ground holds a leaning vehicle still, and leaning further would tip it over.
            speed = (0.0, 0.0, speed[2])
        lift = 0.0 if motors is None else motors.effectiveness
        if lift != self._lift and lift > 0.0:
            moved = self.observer.change_model(self._lift, lift, hover)
            self._held = add(self._held, (0.0, 0.0, moved))
        self._lift = lift
        # Where it is off it still follows, so that it can take over without a bump.
        idle = (float(speed[0] == 0.0), float(speed[1] == 0.0), float(speed[2] == 0.0))
        before, speed = self.observer.value, add_scaled(speed, idle, _IDLE_RAD_S)
        self.observer.update(
            step.state, reference.velocity, thrust, hover, motors, speed, term.learning, dt
        )
        self._held = add(self._held, mul(idle, sub(self.observer.value, before)))
        slope = 1.0
        if motors is not None and term.applied:
            slope = clamp(motors.effectiveness * hover / GRAVITY, 0.7, 3.0)
        self.slope += (slope - self.slope) * dt / (_EASE_S + dt)
        if term.applied and observes:
            most = (GRAVITY, GRAVITY, GRAVITY)
            self.cancelling = clamp_each(sub(self._held, self.observer.value), most)

    def feedforward(
        self,
        step: Step,
        reference: Reference,
        position: LawTerm,
        velocity: LawTerm,
        saturated: bool,
        dt: float,
    ) -> Vec3:
        """Return what to ask for beyond the reference's acceleration."""
        learning, design, guidance = self.tuning.learning, self.design, step.guidance
        if not learning.feedforward:
            return ZERO
        lags = ZERO
        if design is not None:
            lags = (design.tilt_lag, design.tilt_lag, design.motors.lag + design.motors.delay)
        drag, damping = self.observer.drag.value, velocity.gains(2)
        known = self._model.update(
            reference, guidance.preview, guidance.stamp_us, lags, drag, damping, dt
        )
        if not learning.rcac or design is None:  # its retrospective filter comes from the model
            return known
        if abs(design.tilt_lag - self._learned_lag_s) >= _STALE_LAG * design.tilt_lag:
            self.learned = LearnedFeedforward(self.tuning.velocity.law)
            self._learned_lag_s = design.tilt_lag
        lags = (lags[0], lags[1], lags[2] or _VERTICAL_LAG_S)
        loop = LoopModel(position.gains(0), velocity.gains(0), velocity.gains(1), damping, lags)
        error, learn = sub(reference.position, step.state.position), velocity.learning
        learn = learn and not saturated
        model = self._model
        return add(known, self.learned.update(model.reference, model.jerk, error, loop, learn, dt))

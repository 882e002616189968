"""The paper's position controller, G_r and G_v, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.position import PositionLoop
from ..control.cascade.signals import Reference, State
from ..control.cascade.thrust import HoverEstimator, within_limits
from ..control.cascade.tuning import Tuning
from ..control.cascade.velocity import VelocityLoop
from ..control.laws.term import LawTerm
from ..control.maths.filters import Differentiator
from ..control.maths.rotations import body_down, tilt_of
from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    dot,
    norm,
    scale,
    sub,
)
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    Gains,
    LoopTrace,
    Message,
    OuterDesign,
    Phase,
    PositionOutput,
    Step,
)
from .compensation import Compensation
from .controller import IDLE, Controller
from .touchdown import Touchdown, settling

_OLDEST_S: Final = 0.1
_GROUND_SPEED_M_S: Final = 1.0
_LIFT_OFF_EXCESS: Final = 1.15  # the ramp's thrust over hover thrust, by the time lift-off shows
# A vehicle that leans at lift-off has left the ground on one side only, and needs more thrust yet.
_LEANING_RAD: Final = math.radians(12.0)
_LEANING_EXCESS: Final = 0.92
_LEANING_S: Final = 1.5
_UPSET: Final = math.cos(math.radians(20.0))  # more than the attitude lags in a manoeuvre
_FULLY_UPSET: Final = math.cos(math.radians(30.0))
_VERTICAL_LAG_S: Final = 0.1  # that is assumed of the motors while there is no model
_BLEND_S: Final = 0.5  # from the pilot's thrust vector to the loop's


def _brought_forward(step: Step) -> Reference:
    """The supervisor answers a sample as this loop does, so its reference is one sample old."""
    reference = step.guidance.reference
    age = (step.stamp_us - step.guidance.stamp_us) * 1e-6
    if not 0.0 < age <= _OLDEST_S:
        return reference
    return Reference(
        add_scaled(reference.position, reference.velocity, age),
        add_scaled(reference.velocity, reference.acceleration, age),
        reference.acceleration,
    )


class PositionController(Controller):
    def _start(self) -> None:
        super()._start()
        tuning = self.tuning
        self._position_law, self._velocity_law = LawTerm(tuning.position), LawTerm(tuning.velocity)
        self._position = PositionLoop(tuning, self._position_law)
        self._velocity = VelocityLoop(tuning, self._velocity_law)
        self._terms = {"position": self._position_law, "velocity": self._velocity_law}
        self._hover = HoverEstimator(tuning.hover_thrust)
        self._motion = Differentiator(0.0, 2.0)
        self._thrust = self._inherited = ZERO
        self._blend = self._leaning_s = 0.0
        self._phase = Phase.WAITING
        self._touchdown = Touchdown()
        self._compensation = Compensation(self._velocity, self._velocity_law, 0.0)
        self._ahead = self._bias = ZERO
        self._design_stamp_us = 0

    def follow(self, design: OuterDesign) -> None:
        if design.stamp_us == self._design_stamp_us:
            return
        self._design_stamp_us, self._compensation.design = design.stamp_us, design
        self._position_law.follow(design.gains["position"])
        self._velocity_law.follow(design.gains["velocity"])
        vertical_s = design.motors.lag + design.motors.delay or _VERTICAL_LAG_S
        for axis, each in enumerate(self._velocity_law.ranges):
            each.lag_s = vertical_s if axis == 2 else design.tilt_lag

    def demand(self) -> Vec3:
        return self._velocity.acceleration

    def drag(self) -> float:
        return self._compensation.drag.value

    def assume_drag(self, per_s: float) -> None:
        self._compensation.drag.assume(per_s)

    def observer(self) -> float:
        """Return the bandwidth with which the vertical observer runs."""
        design = self._compensation.design
        return design.observer[1] if design is not None and self._velocity_law.applied else 0.0

    def model(self, stamp_us: int) -> list[Message]:
        if not self.tuning.learning.enabled:
            return []
        values = self._compensation.values()
        return [Gains(stamp_us, tuple(values), list(values.values()))]

    def _forget(self) -> None:
        self._design_stamp_us = 0
        self._compensation.release()
        self._velocity.thrust_model.slope = 1.0
        self._compensation = Compensation(self._velocity, self._velocity_law, norm(self._thrust))

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._position.tuning = self._velocity.tuning = tuning
        self._position_law.retune(tuning.position)
        self._velocity_law.retune(tuning.velocity)

    def run(self, step: Step) -> PositionOutput:
        output = self._run(step)
        output.design_stamp_us = self._design_stamp_us
        return output

    def _run(self, step: Step) -> PositionOutput:
        guidance, state, dt = step.guidance, step.state, step.dt
        self._steer_adaptation(guidance)
        before, self._phase = self._phase, guidance.phase
        headroom = self._headroom(step)
        self._position_law.limit_for_noise(headroom, math.inf)
        self._velocity_law.limit_for_noise(headroom, math.inf)
        if guidance.phase not in ALOFT:
            self._motion.update(state.velocity, dt)
            self._thrust = self._resting_thrust(step)
            return PositionOutput(step, self._thrust, IDLE, IDLE)
        position, velocity = self._position, self._velocity
        if before not in ALOFT:
            self._engage(state, before)
            self._velocity_law.take_integrals()
            self._compensation.engage(norm(self._thrust))
            dt = 0.0
        if self.level != "position":
            upward = norm(self._thrust) * body_down(state.attitude)[2]
            velocity.thrust_model.hover = self._hover.update(upward, state.velocity[2], dt)
        reference, design = _brought_forward(step), self._compensation.design
        if design is not None:
            inner = self._velocity_law.gains(0)
            self._position_law.keep_pace(design.ratios, inner, inner)
        self._bias = scale(self._compensation.velocity_bias.value, self._velocity_law.share)
        setpoint = add(position.update(state.position, reference, dt), self._bias)
        self._ahead = self._feedforward(step, reference, dt)
        self._thrust = velocity.update(
            state.velocity, setpoint, self._ahead, reference.velocity, dt
        )
        if velocity.acceleration[2] < GRAVITY:  # or else it wants the least thrust there is
            self._thrust = self._for_height(self._thrust, state)
        self._leaning_s -= dt
        if self.tuning.learning.enabled and self._touchdown.is_down(step):
            self._thrust = within_limits(settling(self._thrust, state), self.tuning.limits)
        if self._blend > 0.0:
            self._blend = max(self._blend - dt / _BLEND_S, 0.0)
            north, east, _ = add_scaled(
                self._thrust, sub(self._inherited, self._thrust), self._blend
            )
            self._thrust = within_limits((north, east, self._thrust[2]), self.tuning.limits)
        return PositionOutput(
            step,
            self._thrust,
            LoopTrace(reference.position, position.error, position.fixed, position.adaptive),
            LoopTrace(setpoint, velocity.error, velocity.fixed, velocity.adaptive),
        )

    def trajectory_setpoint(self, output: PositionOutput) -> Reference:
        """Return what the position level sends: u_r and u_v ride on PX4's feedforward inputs.

        On the ground only a vertical speed is given, and PX4 ramps or cuts thrust itself.
        """
        guidance = output.step.guidance
        reference = guidance.reference
        if guidance.phase in ALOFT:
            return Reference(
                output.position.setpoint,
                add(add(reference.velocity, self._bias), output.position.adaptive),
                add(self._ahead, output.velocity.adaptive),
                reference.yaw,
                reference.yaw_rate,
            )
        sink = -_GROUND_SPEED_M_S if guidance.phase is Phase.SPOOL_UP else _GROUND_SPEED_M_S
        free = (math.nan, math.nan, math.nan)
        return Reference(free, (0.0, 0.0, sink), free, reference.yaw)

    def _feedforward(self, step: Step, reference: Reference, dt: float) -> Vec3:
        plain = reference.acceleration if self.tuning.acceleration_feedforward else ZERO
        if not self.tuning.learning.enabled:
            return plain
        return add(plain, self._compensation.update(step, reference, norm(self._thrust), dt))

    def _for_height(self, thrust: Vec3, state: State) -> Vec3:
        """While the attitude is far from its setpoint, keep the lift that the loop asked for.

        The presets without a model do this only just after a leaning lift-off.
        """
        down, share = body_down(state.attitude), float(self._leaning_s > 0.0)
        if self.tuning.learning.enabled:
            aligned = -dot(thrust, down) / norm(thrust)
            share = clamp((_UPSET - aligned) / (_UPSET - _FULLY_UPSET), 0.0, 1.0)
        if share == 0.0:
            return thrust
        more = max(-thrust[2] / (norm(thrust) * max(down[2], 0.6)), 1.0)
        return within_limits(scale(thrust, 1.0 + share * (more - 1.0)), self.tuning.limits)

    def _resting_thrust(self, step: Step) -> Vec3:
        """Out of command, offer the thrust that keeps the present attitude and height."""
        if step.guidance.phase in LOOPS_COMMAND:
            return (0.0, 0.0, -step.guidance.ground_thrust)
        down = body_down(step.state.attitude)
        return scale(down, -self._hover.value / max(down[2], 0.5))

    def _engage(self, state: State, before: Phase) -> None:
        velocity = self._velocity
        velocity.integral = ZERO
        if before is Phase.SPOOL_UP:
            if self.level != "position":
                leans = tilt_of(state.attitude) > _LEANING_RAD
                hover = -self._thrust[2] / (_LEANING_EXCESS if leans else _LIFT_OFF_EXCESS)
                self._hover = HoverEstimator(clamp(hover, 0.1, 0.9))
                self._leaning_s = _LEANING_S if leans else 0.0
        elif before is not Phase.TOUCHDOWN:
            # From the pilot: the tilt that is not accelerating the vehicle leans on the wind.
            self._hover = HoverEstimator(self._hover.value)
            down, speeding = body_down(state.attitude), self._motion.derivative
            lean = scale(down, -GRAVITY / max(down[2], 0.5))
            velocity.integral = (lean[0] - speeding[0], lean[1] - speeding[1], 0.0)
            self._inherited, self._blend = self._thrust, 1.0

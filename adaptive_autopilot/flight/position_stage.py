"""The paper's position controller, G_r and G_v, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.hover import HoverEstimator
from ..control.position import PositionLoop
from ..control.rotations import body_down
from ..control.signals import Reference, State
from ..control.tuning import Tuning
from ..control.vectors import GRAVITY, ZERO, Vec3, add, add_scaled, clamp, norm, scale
from ..control.velocity import VelocityLoop
from .messages import LoopTrace, Phase, PositionOutput, Step
from .phases import ALOFT, LOOPS_COMMAND
from .stage import IDLE, Stage

_OLDEST_S: Final = 0.1
_GROUND_SPEED_M_S: Final = 1.0
_LIFT_OFF_EXCESS: Final = 1.15  # the ramp's thrust over hover thrust, by the time lift-off shows
_STEADY_TILT: Final = 0.35  # tangent of the most tilt that is taken for leaning on the wind


def _brought_forward(step: Step) -> Reference:
    """The supervisor answers a sample as this loop does, so its reference is one sample old."""
    reference = step.directive.reference
    age = (step.stamp_us - step.directive.stamp_us) * 1e-6
    if not 0.0 < age <= _OLDEST_S:
        return reference
    return Reference(
        add_scaled(reference.position, reference.velocity, age),
        add_scaled(reference.velocity, reference.acceleration, age),
        reference.acceleration,
    )


class PositionStage(Stage):
    def __init__(self, tuning: Tuning, level: str) -> None:
        self._position = PositionLoop(tuning)
        self._velocity = VelocityLoop(tuning)
        terms = {"position": self._position.adaptation, "velocity": self._velocity.adaptation}
        super().__init__(tuning, level, terms)
        self._hover = HoverEstimator(tuning.hover_thrust)
        self._thrust = ZERO
        self._phase = Phase.WAITING

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._position.tuning = self._velocity.tuning = tuning
        self._position.adaptation.retune(tuning.position)
        self._velocity.adaptation.retune(tuning.velocity)

    def run(self, step: Step) -> PositionOutput:
        directive, state, dt = step.directive, step.state, step.dt
        before, self._phase = self._phase, directive.phase
        self._steer_adaptation(directive)
        if directive.phase not in ALOFT:
            self._thrust = self._resting_thrust(step)
            return PositionOutput(step, self._thrust, IDLE, IDLE)
        position, velocity = self._position, self._velocity
        if before not in ALOFT:
            self._engage(state, before)
            dt = 0.0
        if self.level != "position":
            upward = norm(self._thrust) * body_down(state.attitude)[2]
            velocity.hover_thrust = self._hover.update(upward, state.velocity[2], dt)
        reference = _brought_forward(step)
        setpoint = position.update(state.position, reference, dt)
        self._thrust = velocity.update(state.velocity, setpoint, self._feedforward(reference), dt)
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
        directive = output.step.directive
        reference = directive.reference
        if directive.phase in ALOFT:
            return Reference(
                output.position.setpoint,
                add(reference.velocity, output.position.adaptive),
                add(self._feedforward(reference), output.velocity.adaptive),
                reference.yaw,
                reference.yaw_rate,
            )
        sink = -_GROUND_SPEED_M_S if directive.phase is Phase.SPOOL_UP else _GROUND_SPEED_M_S
        free = (math.nan, math.nan, math.nan)
        return Reference(free, (0.0, 0.0, sink), free, reference.yaw)

    def _feedforward(self, reference: Reference) -> Vec3:
        return reference.acceleration if self.tuning.acceleration_feedforward else ZERO

    def _resting_thrust(self, step: Step) -> Vec3:
        """Out of command, offer the thrust that keeps the present attitude and height."""
        if step.directive.phase in LOOPS_COMMAND:
            return (0.0, 0.0, -step.directive.ground_thrust)
        down = body_down(step.state.attitude)
        return scale(down, -self._hover.value / max(down[2], 0.5))

    def _engage(self, state: State, before: Phase) -> None:
        """Start the integrator at the present tilt, so that the first output is what is flown."""
        if before is Phase.SPOOL_UP and self.level != "position":
            self._hover = HoverEstimator(clamp(-self._thrust[2] / _LIFT_OFF_EXCESS, 0.1, 0.9))
        elif before is not Phase.TOUCHDOWN:
            self._hover = HoverEstimator(self._hover.value)
        down = body_down(state.attitude)
        lean = (-down[0] / max(down[2], 0.5), -down[1] / max(down[2], 0.5), 0.0)
        self._velocity.integral = scale(
            lean, GRAVITY * min(1.0, _STEADY_TILT / max(norm(lean), 1e-9))
        )

"""The paper's attitude controller, f2q, G_q and G_ω, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.attitude import AttitudeLoop
from ..control.filters import Differentiator
from ..control.rate import RateLoop
from ..control.rotations import f2q, roll_pitch_yaw
from ..control.tuning import Tuning
from ..control.vectors import ZERO, Vec3, add, clamp_each, norm
from ..messages import ALOFT, LOOPS_COMMAND, AttitudeOutput, LoopTrace, Step
from .controller import IDLE, Controller

# Where PX4's gain is so low that its rate limit gives less torque, the setpoint may pass the limit.
_OFFSET_TORQUE: Final = 0.3


class AttitudeController(Controller):
    def __init__(self, tuning: Tuning, level: str) -> None:
        self._attitude = AttitudeLoop(tuning)
        self._rate = RateLoop(tuning)
        terms = {"attitude": self._attitude.adaptation, "rate": self._rate.adaptation}
        super().__init__(tuning, level, terms)
        self._gyro = Differentiator(tuning.gyro_hz, tuning.gyro_derivative_hz)

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._attitude.tuning = self._rate.tuning = tuning
        self._attitude.adaptation.retune(tuning.attitude)
        self._rate.adaptation.retune(tuning.rate)

    def run(self, step: Step, thrust: Vec3) -> AttitudeOutput:
        """Follow the NED `thrust` vector; on the ground, stay level at the supervisor's thrust."""
        guidance, state, dt = step.guidance, step.state, step.dt
        attitude, rate, gyro = self._attitude, self._rate, self._gyro
        gyro.update(state.rates, dt)
        self._steer_adaptation(guidance)
        # Less attitude gain takes out much shaking and costs no tracking, unlike the outer two,
        # for as long as this loop stays twice as fast as the velocity loop.
        headroom, velocity_p = self._headroom(step), self.tuning.velocity.gains.p
        attitude.adaptation.allow(headroom * math.sqrt(headroom), 2.0 * velocity_p[0])
        if guidance.phase not in ALOFT:
            thrust = (0.0, 0.0, -guidance.ground_thrust)
            rate.integral = ZERO
            attitude.adaptation.share = rate.adaptation.share = 0.0
            dt = 0.0
        if self.level == "position" or guidance.phase not in LOOPS_COMMAND or thrust[2] == 0.0:
            return AttitudeOutput(step, thrust, ZERO, ZERO, IDLE, IDLE)
        reference = guidance.reference
        wanted = f2q(thrust, reference.yaw)
        rates = attitude.update(state.attitude, wanted, reference.yaw_rate, dt)
        torque = rate.update(gyro.value, gyro.derivative, rates, norm(thrust), dt)
        attitude.adaptation.heed(rate.adaptation)
        return AttitudeOutput(
            step,
            thrust,
            self._with_offset(rates, rate.adaptive) if self.level == "rates" else rates,
            torque,
            LoopTrace(roll_pitch_yaw(wanted), attitude.error, attitude.fixed, attitude.adaptive),
            LoopTrace(rates, rate.error, rate.fixed, rate.adaptive),
        )

    def _with_offset(self, rates: Vec3, torque: Vec3) -> Vec3:
        """PX4's own rate loop turns the offset u_ω / K_P back into the torque u_ω."""
        p = self.tuning.rate.gains.p
        offset = (torque[0] / p[0], torque[1] / p[1], torque[2] / p[2])
        most = self.tuning.limits.rates
        limit = (
            max(most[0], _OFFSET_TORQUE / p[0]),
            max(most[1], _OFFSET_TORQUE / p[1]),
            max(most[2], _OFFSET_TORQUE / p[2]),
        )
        return clamp_each(add(rates, offset), limit)

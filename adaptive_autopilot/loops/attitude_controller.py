"""The paper's attitude controller, f2q, G_q and G_ω, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.attitude import AttitudeLoop
from ..control.cascade.rate import RateLoop
from ..control.cascade.tuning import Tuning
from ..control.laws.term import LawTerm
from ..control.maths.filters import Differentiator, Slope
from ..control.maths.rotations import f2q, roll_pitch_yaw
from ..control.maths.vectors import ZERO, Vec3, Vec4, add, clamp, clamp_each, norm
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    AttitudeOutput,
    Guidance,
    LoopTrace,
    Message,
    Phase,
    Step,
)
from .controller import IDLE, Controller
from .height_priority import HeightPriority
from .tuner_link import TunerLink

# Where PX4's gain is so low that its rate limit gives less torque, the setpoint may pass the limit.
_OFFSET_TORQUE: Final = 0.3
_LONGEST_YAW_LEAD_S: Final = 0.3


class AttitudeController(Controller):
    def _start(self) -> None:
        super()._start()
        tuning = self.tuning
        self._attitude_law, self._rate_law = LawTerm(tuning.attitude), LawTerm(tuning.rate)
        self._attitude = AttitudeLoop(tuning, self._attitude_law)
        self._rate = RateLoop(tuning, self._rate_law)
        self._terms = {"attitude": self._attitude_law, "rate": self._rate_law}
        self._gyro = Differentiator(tuning.gyro_hz, tuning.gyro_derivative_hz)
        self._sent: Vec4 = (0.0, 0.0, 0.0, 0.0)
        self._torque = ZERO
        self._yaw_acceleration = Slope()
        self._height = HeightPriority()
        self._forget()

    def _forget(self) -> None:
        learning = self.tuning.learning
        self.link: TunerLink | None = None
        if self.level != "position" and (learning.enabled or learning.probing_flight):
            self.link = TunerLink(self.tuning, self.level, self._noise)
        self._yaw_lead_s = 0.0

    def model(self, stamp_us: int) -> list[Message]:
        link = self.link
        return link.report(stamp_us) if link is not None and self.tuning.learning.enabled else []

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._attitude.tuning = self._rate.tuning = tuning
        self._attitude_law.retune(tuning.attitude)
        self._rate_law.retune(tuning.rate)
        if self.link is not None:
            self.link.tuner.retune(tuning)

    def run(self, step: Step, thrust: Vec3) -> AttitudeOutput:
        """Follow the NED `thrust` vector; on the ground, stay level at the supervisor's thrust."""
        guidance, state, dt = step.guidance, step.state, step.dt
        self._steer_adaptation(guidance)
        attitude, rate, gyro = self._attitude, self._rate, self._gyro
        rates, probe = state.rates, (0.0, 0.0, 0.0, 0.0)
        if self.link is not None:
            self._tune(self.link, step)
            probe = self.link.tuner.learner.probe
            # PX4's own loop takes the gyro; what this one adds must not take its aliases.
            if self.tuning.learning.enabled and self.level == "rates":
                rates = self.link.tuner.motion.rates
        gyro.update(rates, dt)
        # Less attitude gain takes out much shaking and costs no tracking, unlike the outer two,
        # for as long as this loop stays twice as fast as the velocity loop.
        headroom, velocity_p = self._headroom(step), self.tuning.velocity.gains.p
        self._attitude_law.limit_for_noise(headroom * math.sqrt(headroom), 2.0 * velocity_p[0])
        if guidance.phase not in ALOFT:
            thrust = (0.0, 0.0, -guidance.ground_thrust)
            if guidance.phase is not Phase.HOLDING:  # the loops may resume, with the same trim
                rate.integral = ZERO
            self._rate_law.clear_integrals()
            self._attitude_law.share = self._rate_law.share = 0.0
            dt = 0.0
        if self.level == "position" or guidance.phase not in LOOPS_COMMAND or thrust[2] == 0.0:
            return AttitudeOutput(step, thrust, ZERO, ZERO, IDLE, IDLE)
        reference = guidance.reference
        wanted = f2q(thrust, reference.yaw)
        rates = attitude.update(state.attitude, wanted, self._yaw_rate(guidance), dt)
        if self.tuning.learning.enabled:
            used = norm(thrust) / self.tuning.limits.thrust_max
            rates = self._height.limited(rates, attitude.error[2], used, state, reference, dt)
        torque = rate.update(gyro.value, gyro.derivative, rates, norm(thrust), dt)
        self._attitude_law.limit_for_inner_loop(self._rate_law)
        added = rate.adaptive
        if probe[3] != 0.0:
            added = add(added, (probe[0], probe[1], probe[2]))
            torque = clamp_each(add(torque, (probe[0], probe[1], probe[2])), (1.0, 1.0, 1.0))
            size, limits = norm(thrust), self.tuning.limits
            sent = clamp(size + probe[3], min(size, limits.thrust_min), limits.thrust_max)
        else:
            sent = norm(thrust)
        output = AttitudeOutput(
            step,
            thrust,
            self._with_offset(rates, added) if self.level == "rates" else rates,
            torque,
            LoopTrace(roll_pitch_yaw(wanted), attitude.error, attitude.fixed, attitude.adaptive),
            LoopTrace(rates, rate.error, rate.fixed, rate.adaptive),
        )
        output.probe = (probe[0], probe[1], probe[2], sent - norm(thrust))
        x, y, z = output.rates if self.level == "rates" else torque
        self._sent, self._torque = (x, y, z, sent), torque
        return output

    def _tune(self, link: TunerLink, step: Step) -> None:
        tuner, guidance = link.tuner, step.guidance
        tuner.motion.update(step.state, step.dt)
        wanted = self._rate_law.learning or self.tuning.learning.probing_flight
        flies = guidance.phase is Phase.MISSION or guidance.phase is Phase.PAUSED
        if wanted and flies and self._sent[3] > 0.0:
            reference, stamp_us = guidance.reference, guidance.stamp_us
            tuner.update(step.state, reference, stamp_us, self._sent, self._torque, step.dt)
        else:
            tuner.rest()
        if link.has_new_gains(step.stamp_us):
            for loop, term in self._terms.items():
                term.follow(tuner.gains.loops[loop])
            if tuner.learner.planner is not None:
                yaw, k = (
                    tuner.gains.loops["rate"][2],
                    tuner.learner.planner.aircraft.yaw.effectiveness,
                )
                self._yaw_lead_s = min((1.0 + k * yaw.d) / (k * yaw.p), _LONGEST_YAW_LEAD_S)

    def _yaw_rate(self, guidance: Guidance) -> float:
        """Lead the reference's turn by the time that the yaw rate loop takes."""
        turning = guidance.reference.yaw_rate
        if self._yaw_lead_s == 0.0 or not self.tuning.learning.feedforward:
            return turning
        speeding = self._yaw_acceleration.update((0.0, 0.0, turning), guidance.stamp_us, 0.02)[2]
        return turning + self._rate_law.share * self._yaw_lead_s * speeding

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

"""The paper's attitude controller, f2q, G_q and G_ω, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.allocation import spare_for_yaw
from ..control.cascade.attitude import AttitudeLoop
from ..control.cascade.rate import RateLoop
from ..control.cascade.tuning import Tuning
from ..control.identification.motion import Motion
from ..control.laws.term import LawTerm
from ..control.maths.filters import Differentiator, Slope
from ..control.maths.rotations import f2q, roll_pitch_yaw
from ..control.maths.vectors import ZERO, Vec3, Vec4, add, clamp, clamp_each, norm
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    AttitudeOutput,
    Guidance,
    Identification,
    LoopTrace,
    Message,
    Phase,
    Step,
)
from .ceiling_keeper import CeilingKeeper
from .controller import IDLE, Controller
from .prober import Prober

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
        self._sent_thrust = 0.0
        self._yaw_acceleration = Slope()
        self._forget()

    def _forget(self) -> None:
        tuning = self.tuning
        self.keeper: CeilingKeeper | None = None
        if tuning.learning.enabled:
            self.keeper = CeilingKeeper(tuning, self.level, self._attitude_law, self._rate_law)
        self._motion, self._prober = Motion(), Prober(tuning.learning.probing_flight)
        self._heard: Identification | None = None

    def follow(self, message: Identification) -> None:
        """It takes effect with the next step, which records its stamp for a replay."""
        self._heard = message

    def model(self, stamp_us: int) -> list[Message]:
        outer = None if self.keeper is None else self.keeper.outer
        return [] if outer is None else [outer]

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._attitude.tuning = self._rate.tuning = tuning
        self._attitude_law.retune(tuning.attitude)
        self._rate_law.retune(tuning.rate)
        if self.keeper is not None:
            self.keeper.retune(tuning)

    def run(self, step: Step, thrust: Vec3) -> AttitudeOutput:
        """Follow the NED `thrust` vector; on the ground, stay level at the supervisor's thrust."""
        output, keeper = self._run(step, thrust), self.keeper
        if keeper is not None:
            output.ceiling_stamp_us, output.alarms = keeper.heard.stamp_us, keeper.alarms
        return output

    def _run(self, step: Step, thrust: Vec3) -> AttitudeOutput:
        guidance, state, dt = step.guidance, step.state, step.dt
        self._steer_adaptation(guidance)
        attitude, rate, gyro = self._attitude, self._rate, self._gyro
        rates, probe = state.rates, (0.0, 0.0, 0.0, 0.0)
        if self.keeper is not None or self.tuning.learning.probing_flight:
            probe = self._learn(step)
            # PX4's own loop takes the gyro; what this one adds must not take its aliases.
            if self.keeper is not None and self.level == "rates":
                rates = self._motion.rates
        gyro.update(rates, dt)
        # Less attitude gain takes out much shaking and costs no tracking, unlike the outer two,
        # for as long as this loop stays twice as fast as the velocity loop.
        headroom, velocity_p = self._headroom(step), self.tuning.velocity.gains.p
        self._attitude_law.limit_for_noise(headroom * math.sqrt(headroom), 2.0 * velocity_p[0])
        if guidance.phase not in ALOFT:
            thrust = (0.0, 0.0, -guidance.ground_thrust)
            if guidance.phase is not Phase.HOLDING:  # the loops may resume, with the same trim
                rate.integral = ZERO
            self._rate_law.take_integrals()
            self._attitude_law.share = self._rate_law.share = 0.0
            dt = 0.0
        if self.level == "position" or guidance.phase not in LOOPS_COMMAND or thrust[2] == 0.0:
            return AttitudeOutput(step, thrust, ZERO, ZERO, IDLE, IDLE)
        reference = guidance.reference
        wanted = f2q(thrust, reference.yaw)
        rates = attitude.update(state.attitude, wanted, self._yaw_rate(guidance), dt)
        if self.keeper is not None and self._rate_law.applied:
            rates = self._within_authority(rates, norm(thrust))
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
        self._sent_thrust = sent
        return output

    def _learn(self, step: Step) -> Vec4:
        """Keep the ceiling, and return the probe."""
        keeper, motion, prober, phase = self.keeper, self._motion, self._prober, step.guidance.phase
        motion.update(step.state, step.dt)
        heard, self._heard, strength = self._heard, None, 0.0
        if keeper is not None:
            is_new = heard is not None and heard.stamp_us != keeper.heard.stamp_us
            if heard is not None and is_new and heard.epoch == self._epoch:
                keeper.follow(heard)
            if phase in ALOFT and self._rate_law.applied:
                keeper.update(step, motion.rates, prober.strength())
            strength = keeper.probe_strength()
        wanted = self._rate_law.learning or self.tuning.learning.probing_flight
        if not (wanted and (phase is Phase.MISSION or phase is Phase.PAUSED) and self._sent_thrust):
            prober.stop()
            return (0.0, 0.0, 0.0, 0.0)
        if step.dt > 0.0:
            motion.take_thrust(self._sent_thrust, step.dt)
        return prober.update(strength, motion, self._rate_law.gains(0), step.dt)

    def _yaw_rate(self, guidance: Guidance) -> float:
        """Lead the reference's turn by the time that the yaw rate loop takes."""
        turning, keeper = guidance.reference.yaw_rate, self.keeper
        if keeper is None or not self.tuning.learning.feedforward:
            return turning
        self._attitude.turns_about_thrust = self._attitude_law.applied
        speeding = self._yaw_acceleration.update((0.0, 0.0, turning), guidance.stamp_us, 0.02)[2]
        return (
            turning + self._rate_law.share * min(keeper.yaw_lag_s, _LONGEST_YAW_LEAD_S) * speeding
        )

    def _within_authority(self, rates: Vec3, thrust: float) -> Vec3:
        """PX4 takes thrust away to turn. So a turn gathers speed only with the torque to spare."""
        turning, room = self._gyro.value[2], spare_for_yaw(thrust) / self._rate_law.gains(0)[2]
        yaw = clamp(rates[2], min(turning - room, 0.0), max(turning + room, 0.0))
        return (rates[0], rates[1], yaw)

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

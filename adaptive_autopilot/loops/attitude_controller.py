"""The paper's attitude controller, f2q, G_q and G_ω, through every phase of a flight."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.attitude import AttitudeLoop
from ..control.cascade.rate import RateLoop
from ..control.cascade.tuning import Tuning
from ..control.design.rule import Design
from ..control.laws.guide import MANOEUVRE_LAG_S
from ..control.maths.filters import Differentiator
from ..control.maths.rotations import f2q, roll_pitch_yaw
from ..control.maths.vectors import ZERO, Vec3, Vec4, add, clamp, clamp_each, norm
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    AttitudeOutput,
    Guidance,
    LoopTrace,
    Message,
    OuterDesign,
    Phase,
    Step,
)
from .compensation import Slope
from .controller import IDLE, Controller
from .learner import Learner
from .model_report import model_values, outer_design

# Where PX4's gain is so low that its rate limit gives less torque, the setpoint may pass the limit.
_OFFSET_TORQUE: Final = 0.3
_LONGEST_YAW_LEAD_S: Final = 0.3


class AttitudeController(Controller):
    def _start(self) -> None:
        super()._start()
        tuning, level = self.tuning, self.level
        self._attitude = AttitudeLoop(tuning)
        self._rate = RateLoop(tuning)
        self._terms = {"attitude": self._attitude.adaptation, "rate": self._rate.adaptation}
        self._gyro = Differentiator(tuning.gyro_hz, tuning.gyro_derivative_hz)
        self._learns = level != "position" and (
            tuning.learning.enabled or tuning.learning.probing_flight
        )
        self._learner = Learner(tuning, level, self._noise)
        self._design: Design | None = None
        self._outer: OuterDesign | None = None
        self._sent: Vec4 = (0.0, 0.0, 0.0, 0.0)
        self._torque = ZERO
        self._news = False
        self._yaw_acceleration = Slope()
        self._yaw_lead_s = 0.0

    def model(self, stamp_us: int) -> list[Message]:
        design, outer = self._design, self._outer
        return [] if design is None or outer is None else [outer, model_values(design, stamp_us)]

    def has_news(self) -> bool:
        return bool(self._learner.events) or self._news

    def news(self) -> list[Message]:
        events, self._learner.events, self._news = self._learner.events, [], False
        return list(events)

    def _forget(self) -> None:
        self._learner = Learner(self.tuning, self.level, self._noise)
        self._design, self._outer, self._yaw_lead_s = None, None, 0.0

    def retune(self, tuning: Tuning) -> None:
        self.tuning = self._attitude.tuning = self._rate.tuning = tuning
        self._learner.tuning = tuning
        self._attitude.adaptation.retune(tuning.attitude)
        self._rate.adaptation.retune(tuning.rate)

    def run(self, step: Step, thrust: Vec3) -> AttitudeOutput:
        """Follow the NED `thrust` vector; on the ground, stay level at the supervisor's thrust."""
        guidance, state, dt = step.guidance, step.state, step.dt
        self._steer_adaptation(guidance)
        attitude, rate, gyro = self._attitude, self._rate, self._gyro
        rates = state.rates
        if self._learns:
            self._learn(step)
            # PX4's own loop takes the gyro; what this one adds must not take its aliases.
            if self.tuning.learning.enabled and self.level == "rates":
                rates = self._learner.rates
        gyro.update(rates, dt)
        # Less attitude gain takes out much shaking and costs no tracking, unlike the outer two,
        # for as long as this loop stays twice as fast as the velocity loop.
        headroom, velocity_p = self._headroom(step), self.tuning.velocity.gains.p
        attitude.adaptation.allow(headroom * math.sqrt(headroom), 2.0 * velocity_p[0])
        if guidance.phase not in ALOFT:
            thrust = (0.0, 0.0, -guidance.ground_thrust)
            if guidance.phase is not Phase.HOLDING:  # the loops may resume, with the same trim
                rate.integral = ZERO
            rate.adaptation.unwind()
            attitude.adaptation.share = rate.adaptation.share = 0.0
            dt = 0.0
        if self.level == "position" or guidance.phase not in LOOPS_COMMAND or thrust[2] == 0.0:
            return AttitudeOutput(step, thrust, ZERO, ZERO, IDLE, IDLE)
        reference = guidance.reference
        wanted = f2q(thrust, reference.yaw)
        rates = attitude.update(state.attitude, wanted, self._yaw_rate(guidance), dt)
        torque = rate.update(gyro.value, gyro.derivative, rates, norm(thrust), dt)
        attitude.adaptation.heed(rate.adaptation)
        added, probe = rate.adaptive, self._learner.probe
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

    def _learn(self, step: Step) -> None:
        learner, phase, rate = self._learner, step.guidance.phase, self._rate.adaptation
        measured = learner.measure(step.state, step.dt)
        wanted = rate.learning or self.tuning.learning.probing_flight
        if wanted and (phase is Phase.MISSION or phase is Phase.PAUSED) and self._sent[3] > 0.0:
            gain = (
                rate.x.totals(rate.share)[0],
                rate.y.totals(rate.share)[0],
                rate.z.totals(rate.share)[0],
            )
            cuts = rate.cuts() + self._attitude.adaptation.cuts()
            learner.update(step.state, self._sent, self._torque, measured, gain, cuts, step.dt)
        else:
            learner.rest()
        turning = abs(step.guidance.reference.yaw_rate)
        self._attitude.adaptation.excuse(0.0, MANOEUVRE_LAG_S * turning)
        design = learner.design
        if design is not None and design is not self._design:
            self._design, self._outer, self._news = (
                design,
                outer_design(design, step.stamp_us),
                True,
            )
            for loop, term in self._terms.items():
                term.follow(design.gains[loop], [each.crossover for each in design.margins[loop]])
            yaw, gain_of = design.gains["rate"][2], design.aircraft.yaw.effectiveness
            self._yaw_lead_s = min((1.0 + gain_of * yaw.d) / (gain_of * yaw.p), _LONGEST_YAW_LEAD_S)

    def _yaw_rate(self, guidance: Guidance) -> float:
        """Lead the reference's turn by the time that the yaw rate loop takes."""
        turning = guidance.reference.yaw_rate
        if self._yaw_lead_s == 0.0 or not self.tuning.learning.feedforward:
            return turning
        speeding = self._yaw_acceleration.update((0.0, 0.0, turning), guidance.stamp_us, 0.02)[2]
        return turning + self._rate.adaptation.share * self._yaw_lead_s * speeding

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

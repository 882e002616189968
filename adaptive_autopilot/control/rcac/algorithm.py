"""Retrospective cost adaptive control of one axis.

The cost is Σ w ẑ² + (θ - θ0)ᵀ (θ - θ0) / P0, with ẑ = z - σ G_f (φθ - u). Here z is setpoint minus
measurement, and σ = +1 means that more output raises the measurement. So the least-squares target
for G_f φ θ is σ z + G_f u; the paper's printed update lacks the factor -σ.

In the paper G_f is one step's delay and w is 1. Each guard below is off at its parameter's zero.
"""

from __future__ import annotations

from typing import Final

from ..cascade.tuning import Law, Terms
from ..identification.model import Pid
from ..laws.bounds import Bounds
from ..laws.guide import Guide
from ..maths.least_squares import Rls
from ..maths.vectors import Vec4, clamp
from .regressors import Printed, Regressors, Scaled

_MOST_HURRY: Final = 5.0
_RECENT_S: Final = 0.5
_USUAL_S: Final = 10.0
_MOST_POLE: Final = 0.5


def _of_axis(terms: Terms, axis: int) -> Vec4:
    return (terms.p[axis], terms.i[axis], terms.d[axis], terms.ff[axis])


def _towards(a: Vec4, b: Vec4, share: float) -> Vec4:
    a0, a1, a2, a3 = a
    b0, b1, b2, b3 = b
    return (
        a0 + share * (b0 - a0),
        a1 + share * (b1 - a1),
        a2 + share * (b2 - a2),
        a3 + share * (b3 - a3),
    )


class Rcac:
    def __init__(self, gains: Terms, law: Law, axis: int) -> None:
        mask, theta0 = _of_axis(law.mask, axis), _of_axis(law.theta0, axis)
        self.rls = Rls(theta0, law.p0)
        self.guide = Guide(law, axis, Pid(*_of_axis(gains, axis))) if law.guided else None
        self.bounds: Bounds | None = self.guide
        if self.guide is None and law.gain_max[axis] > 0.0:
            self.bounds = Bounds(law, axis, gains.p[axis], theta0[0])
        if self.guide is not None:
            self.rls.theta = self.guide.project(theta0)
        self._law = law
        self._axis = axis
        self._mask = mask
        self._theta0 = theta0
        self._sigma = law.sigma[axis]
        self._bandwidth = law.bandwidth[axis]
        # G_f lags as the closed loop will once it is as fast as it may become.
        speed = self._bandwidth or law.gain_max[axis] or 1.0 / law.time_constant_s
        self._lag_s = law.filter_lag / speed
        self._is_scaled = law.regressors == "scaled"
        self._regressors: Regressors
        if self._is_scaled:
            self._regressors = Scaled(law, mask[2] > 0.0)
        else:
            self._regressors = Printed(law) if law.regressors == "printed" else Regressors(law)
        self._regressors.fixed = _of_axis(gains, axis)
        nothing = (0.0, 0.0, 0.0, 0.0)
        self._phi: Vec4 = nothing  # the last step's, and the same after each of G_f's two lags
        self._phi_1: Vec4 = nothing
        self._phi_2: Vec4 = nothing
        self._u = self._u_1 = self._u_2 = 0.0
        self._lagged_error = self._lagged_u = 0.0  # the IIR structure's state
        self._recent = self._usual = 0.0  # mean squares of the error
        self._slow_response = 0.0
        self._p0_unit = 1.0

    def update(
        self,
        error: float,
        integral: float,
        derivative: float,
        feedforward: float,
        dt: float,
        learn: bool,
        saturated: bool,
    ) -> float:
        """Return u = φθ. `derivative` is that of the measurement, negated."""
        law = self._law
        if learn and dt > 0.0:
            self._learn(error, derivative, feedforward, dt, saturated)
        a, b, c, d = self._regressors.update(error, integral, derivative, feedforward, dt)
        m0, m1, m2, m3 = self._mask
        a, b, c, d = a * m0, b * m1, c * m2, d * m3
        if law.iir:
            share = dt / (law.time_constant_s + dt)
            b = self._lagged_error = self._lagged_error + share * (error - self._lagged_error)
            c = self._lagged_u = self._lagged_u + share * (self._u - self._lagged_u)
        t0, t1, t2, t3 = self.rls.theta
        self._phi = (a, b, c, d)
        self._u = a * t0 + b * t1 + c * t2 + d * t3
        if self.guide is not None:
            return self._u + self.guide.output(error, derivative, dt, saturated)
        return self._u * law.unit

    def follow(self, goal: Pid, crossover: float) -> None:
        """Take a design. P0 then counts in its gain, and G_f lags as its closed loop does."""
        if self.guide is not None:
            self.guide.follow(goal, crossover)
            self._p0_unit = goal.p * goal.p
            self.rls = Rls(self.rls.theta, self._law.p0 * self._p0_unit)
            self._lag_s = self._law.filter_lag / max(crossover, 0.1)

    def totals(self, share: float) -> Vec4:
        """Return P, I, D and FF in PX4's units, with `share` of the adaptive part."""
        t0, t1, t2, t3 = self.rls.theta
        if self._law.iir:
            t1 = t2 = 0.0
        p, i, d, ff = self._regressors.totals((share * t0, share * t1, share * t2, share * t3))
        if self.guide is not None:
            return (p, i + share * self.guide.more_i, d + share * self.guide.more_d, ff)
        return (p, i, d, ff)

    def has_oscillated(self) -> bool:
        return self.bounds is not None and self.bounds.has_oscillated

    def retune(self, gains: Terms, law: Law) -> None:
        if law.p0 != self._law.p0:
            self.rls = Rls(self.rls.theta, law.p0 * self._p0_unit)
        self._law = law
        self._regressors.fixed = _of_axis(gains, self._axis)
        if self.guide is not None:
            self.guide.terms = Pid(*self._regressors.fixed)
        if self.bounds is not None:
            self.bounds.fixed = gains.p[self._axis]
            self.rls.theta = self.bounds.project(self.rls.theta)

    def _learn(
        self, error: float, derivative: float, setpoint: float, dt: float, saturated: bool
    ) -> None:
        law, rls, bandwidth = self._law, self.rls, self._bandwidth
        total = max(self._regressors.fixed[0] + rls.theta[0] * law.unit, 1e-3)
        phi, u = self._phi, self._u
        if self._lag_s > 0.0:
            share = dt / (self._lag_s + dt)
            self._phi_1 = _towards(self._phi_1, phi, share)
            phi = self._phi_2 = _towards(self._phi_2, self._phi_1, share)
            self._u_1 += share * (u - self._u_1)
            u = self._u_2 = self._u_2 + share * (self._u_1 - self._u_2)
        weight, size = dt / law.sample_s, abs(phi[0])
        if law.dead_zone > 0.0:
            weight = weight * (1.0 - law.dead_zone / size) if size > law.dead_zone else 0.0
        hurry = self._hurry(error, dt) if law.variable_forgetting else 1.0
        if weight > 0.0 and not (saturated and law.anti_windup):
            if law.memory_s > 0.0:
                rls.forget(min(hurry * dt / law.memory_s, 0.5))
            # A loop of the wanted bandwidth would need just this error for the response it gave.
            z = error + derivative / bandwidth if bandwidth > 0.0 else error
            gain = 1.0 / total if self._is_scaled else 1.0  # of the closed loop, from u to z
            filtered = (phi[0] * gain, phi[1] * gain, phi[2] * gain, phi[3] * gain)
            rls.update(filtered, self._sigma * z + u * gain, weight)
            if self._is_scaled:
                # Drag makes the error follow the feedforward's regressor. With the P gain held at
                # its bound, least squares would go on trading the feedforward away for more of it.
                rls.decouple_last()
        if law.leakage_s > 0.0:
            rls.theta = _towards(rls.theta, self._theta0, dt / (law.leakage_s + dt))
        if law.iir:  # keep the controller's own pole stable
            t0, t1, t2, t3 = rls.theta
            rls.theta = (t0, t1, clamp(t2, -_MOST_POLE, _MOST_POLE), t3)
        if self.bounds is not None:
            swing = self._response(setpoint - error, dt) if law.watches_response else error
            self.bounds.watch(swing, total, dt)
            rls.theta = self.bounds.project(rls.theta)

    def _hurry(self, error: float, dt: float) -> float:
        """Return how much faster to forget: above 1 while the error is √2 times its usual."""
        self._recent += (error * error - self._recent) * dt / (_RECENT_S + dt)
        self._usual += (error * error - self._usual) * dt / (_USUAL_S + dt)
        return clamp(self._recent / (self._usual + 1e-12) - 1.0, 1.0, _MOST_HURRY)

    def _response(self, measurement: float, dt: float) -> float:
        """Return the measurement's fast part, which a jittery setpoint does not reach."""
        fast = measurement - self._slow_response
        self._slow_response += fast * dt / (0.25 * self._law.oscillation_period_s + dt)
        return fast

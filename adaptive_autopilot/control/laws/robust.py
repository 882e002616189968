"""The law `robust`: RCAC with guards, so that it can be left on.

Each guard is off at its parameter's zero. docs/control-law.md gives the reason for each.
"""

from __future__ import annotations

import math
from typing import Final

from ..cascade.tuning import LoopTuning
from ..maths.vectors import Vec4, clamp
from ..rcac.algorithm import Rcac
from ..rcac.regressors import regressors_for
from .bounds import Bounds
from .law import AxisLaw, of_axis

_FASTEST_FORGETTING: Final = 5.0  # times the usual rate
_RECENT_S: Final = 0.5
_USUAL_S: Final = 10.0
_LARGEST_POLE: Final = 0.5  # keeps the IIR controller itself stable


def _towards(a: Vec4, b: Vec4, share: float) -> Vec4:
    a0, a1, a2, a3 = a
    b0, b1, b2, b3 = b
    return (
        a0 + share * (b0 - a0),
        a1 + share * (b1 - a1),
        a2 + share * (b2 - a2),
        a3 + share * (b3 - a3),
    )


class TwoLagFilter:
    """G_f as two equal lags, applied to φ and to u. With no lag it passes both as they are."""

    def __init__(self, lag_s: float) -> None:
        self.phi: Vec4 = (0.0, 0.0, 0.0, 0.0)
        self.u = 0.0
        self._lag_s = lag_s
        self._phi = self.phi  # after the first lag
        self._u = 0.0

    def update(self, phi: Vec4, u: float, dt: float) -> None:
        if self._lag_s == 0.0:
            self.phi, self.u = phi, u
            return
        share = dt / (self._lag_s + dt)
        self._phi = _towards(self._phi, phi, share)
        self.phi = _towards(self.phi, self._phi, share)
        self._u += share * (u - self._u)
        self.u += share * (self._u - self.u)


class RobustLaw(AxisLaw):
    def __init__(self, tuning: LoopTuning, axis: int) -> None:
        law = self._law = tuning.law
        self._theta0 = of_axis(law.theta0, axis)
        self.rcac = Rcac(self._theta0, law.p0, law.sigma[axis])
        self.bounds: Bounds | None = None
        if law.gain_max[axis] > 0.0:
            self.bounds = Bounds(law, axis, tuning.gains.p[axis], self._theta0[0])
        self._axis = axis
        self._bandwidth = law.bandwidth[axis]
        # G_f lags as the closed loop will once it is as fast as it may become.
        speed = self._bandwidth or law.gain_max[axis] or 1.0 / law.time_constant_s
        self._filter = TwoLagFilter(law.filter_lag / speed)
        self._is_scaled = law.regressors == "scaled"
        self._regressors = regressors_for(law, of_axis(tuning.gains, axis), of_axis(law.mask, axis))
        self._phi: Vec4 = (0.0, 0.0, 0.0, 0.0)  # of the last step, as is u
        self._u = 0.0
        self._lagged_error = self._lagged_u = 0.0  # the IIR structure's state
        self._recent = self._usual = 0.0  # mean squares of the error
        self._slow_response = 0.0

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
        law = self._law
        if learn and dt > 0.0:
            total = max(self._regressors.fixed[0] + self.theta()[0] * law.unit, 1e-3)
            self._learn(error, derivative, total, dt, saturated)
            self._restrain(error, feedforward, total, dt)
        a, b, c, d = self._regressors.update(error, integral, derivative, feedforward, dt)
        if law.iir:
            share = dt / (law.time_constant_s + dt)
            b = self._lagged_error = self._lagged_error + share * (error - self._lagged_error)
            c = self._lagged_u = self._lagged_u + share * (self._u - self._lagged_u)
        self._phi = (a, b, c, d)
        self._u = self.rcac.control(self._phi)
        return self._u * law.unit

    def theta(self) -> Vec4:
        return self.rcac.rls.theta

    def totals(self, share: float) -> Vec4:
        t0, t1, t2, t3 = self.theta()
        if self._law.iir:
            t1 = t2 = 0.0
        return self._regressors.totals((t0, t1, t2, t3), share)

    def retune(self, tuning: LoopTuning) -> None:
        self._law = tuning.law
        self.rcac.set_p0(tuning.law.p0)
        self._regressors.fixed = of_axis(tuning.gains, self._axis)
        if self.bounds is not None:
            self.bounds.fixed = tuning.gains.p[self._axis]
            self.rcac.rls.theta = self.bounds.project(self.theta())

    def ceiling(self) -> float:
        return math.inf if self.bounds is None else self.bounds.ceiling()

    def _learn(
        self, error: float, derivative: float, total: float, dt: float, saturated: bool
    ) -> None:
        law, rls, bandwidth = self._law, self.rcac.rls, self._bandwidth
        self._filter.update(self._phi, self._u, dt)
        phi = self._filter.phi
        weight, size = dt / law.sample_s, abs(phi[0])
        if law.dead_zone > 0.0:
            weight = weight * (1.0 - law.dead_zone / size) if size > law.dead_zone else 0.0
        faster = self._forgetting_factor(error, dt) if law.variable_forgetting else 1.0
        if weight <= 0.0 or (saturated and law.anti_windup):
            return
        if law.memory_s > 0.0:
            rls.forget(min(faster * dt / law.memory_s, 0.5))
        # A loop of the wanted bandwidth would need just this error for the response it gave.
        z = error + derivative / bandwidth if bandwidth > 0.0 else error
        gain = 1.0 / total if self._is_scaled else 1.0  # of the closed loop, from u to z
        filtered = (phi[0] * gain, phi[1] * gain, phi[2] * gain, phi[3] * gain)
        self.rcac.learn(z, filtered, self._filter.u * gain, weight)
        if self._is_scaled:
            # Drag makes the error follow the feedforward's regressor. With the P gain held at
            # its bound, least squares would go on trading the feedforward away for more of it.
            rls.decouple_last()

    def _restrain(self, error: float, setpoint: float, total: float, dt: float) -> None:
        law, rls = self._law, self.rcac.rls
        if law.leakage_s > 0.0:
            rls.theta = _towards(rls.theta, self._theta0, dt / (law.leakage_s + dt))
        if law.iir:
            t0, t1, t2, t3 = rls.theta
            rls.theta = (t0, t1, clamp(t2, -_LARGEST_POLE, _LARGEST_POLE), t3)
        if self.bounds is not None:
            swing = self._response(setpoint - error, dt) if law.watches_response else error
            self.bounds.watch(swing, total, dt)
            rls.theta = self.bounds.project(rls.theta)

    def _forgetting_factor(self, error: float, dt: float) -> float:
        """Return how much faster to forget: above 1 while the error is √2 times its usual."""
        self._recent += (error * error - self._recent) * dt / (_RECENT_S + dt)
        self._usual += (error * error - self._usual) * dt / (_USUAL_S + dt)
        return clamp(self._recent / (self._usual + 1e-12) - 1.0, 1.0, _FASTEST_FORGETTING)

    def _response(self, measurement: float, dt: float) -> float:
        """Return the measurement's fast part, which a jittery setpoint does not reach."""
        fast = measurement - self._slow_response
        self._slow_response += fast * dt / (0.25 * self._law.oscillation_period_s + dt)
        return fast

"""The law `auto`: RCAC moves one axis's gains along the line from their floor to their ceiling.

θ is the gain that is added to P, and I and D go along with it. G_f is the closed loop as it would
be at the ceiling. An error within its bandwidth raises θ, one that it would amplify lowers θ, and
the penalty on u decides where θ settles. docs/control-law.md gives the equations.
"""

from __future__ import annotations

from typing import Final

from ..cascade.tuning import LoopTuning
from ..design.sensitivity import ROLL_OFF_S
from ..maths.vectors import Vec4, clamp
from ..rcac.algorithm import Rcac
from .law import AxisLaw, GainRange, own_gains

_LEAST_SPAN: Final = 0.25  # of the ceiling, so that θ can still move D where P has no room
_RISEN: Final = 1.2  # a ceiling that rises by more than this starts the covariance again
_USUAL_RAD_S: Final = 15.0  # the bandwidth that is assumed of a rate loop without a model
_FASTEST_RISE: Final = 2.0  # per second, as a fraction of the P gain
_FASTEST_FALL: Final = 0.5


class RetrospectiveFilter:
    """G_f times the P gain: the closed loop speed / (lag s² + s + speed), by backward Euler."""

    def __init__(self) -> None:
        self._value = self._slope = 0.0

    def update(self, sample: float, speed: float, lag_s: float, dt: float) -> float:
        push = lag_s * self._slope + dt * speed * (sample - self._value)
        self._slope = push / (lag_s + dt + dt * dt * speed)
        self._value += dt * self._slope
        return self._value


class AutoLaw(AxisLaw):
    """I acts before the integrator, so a change of gains does not bump the output.

    A lower I gain is left to the fixed loop. Two integrators that ran against each other would
    both reach their limits, and then carry nothing.
    """

    def __init__(self, tuning: LoopTuning, axis: int) -> None:
        law = self._law = tuning.law
        self.range = GainRange(own_gains(tuning, axis))
        self.rcac = Rcac((law.theta0.p[axis], 0.0, 0.0, 0.0), law.p0, law.sigma[axis])
        self._axis = axis
        self._roll_off_s = ROLL_OFF_S if law.is_offset else 0.0
        self._filtered_phi, self._filtered_u = RetrospectiveFilter(), RetrospectiveFilter()
        self._z = self._first = 0.0  # the error after two lags, and after one
        self._gain = law.theta0.p[axis]  # θ, as far as it is applied
        self._learned_under = 0.0  # the ceiling
        self._share = 0.0  # of the way from the floor to the ceiling
        self._integral = self._output = 0.0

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
        law, limits = self._law, self.range
        own, floor, top = limits.own, limits.floor, limits.top
        room = top.p - floor.p
        span = max(room, _LEAST_SPAN * top.p) + 1e-9
        gain, p = self._gain, floor.p + self._share * room
        if dt > 0.0 and learn and law.uses_rcac:
            self._learn(error, dt, saturated)
        if learn:
            wanted = self.rcac.rls.theta[0] if law.uses_rcac else span
            gain = clamp(wanted, gain - _FASTEST_FALL * p * dt, gain + _FASTEST_RISE * p * dt)
        gain = clamp(gain, 0.0, span * (limits.most() - floor.p) / room if room > 0.0 else span)
        self._gain, self._share = gain, gain / span
        added = self._share * (room * error + (top.d - floor.d) * derivative)
        if not saturated:
            more = max(self.totals(1.0)[1] - own.i, 0.0) * error * dt
            self._integral = clamp(self._integral + more, -law.integral_limit, law.integral_limit)
        share = dt / (self._roll_off_s + dt) if dt > 0.0 else 1.0
        self._output += (added - self._output) * share
        lowered = (floor.p - own.p) * error + (floor.d - own.d) * derivative
        return lowered + self._output + self._integral

    def _learn(self, error: float, dt: float, saturated: bool) -> None:
        """The error is low-passed at the loop's bandwidth, so that fast noise counts for little."""
        law, limits, rcac, top = self._law, self.range, self.rcac, self.range.top
        p = max(top.p, 1e-6)
        k = limits.plant_gain or _USUAL_RAD_S / p
        speed, lag_s = k * p / (1.0 + k * top.d), limits.lag_s / (1.0 + k * top.d)
        if (
            p > _RISEN * self._learned_under
        ):  # what was learned under a lower one must not hold θ back
            rcac.rls.p00, self._learned_under = law.p0, p
        filtered_phi = self._filtered_phi.update(self._z, speed, lag_s, dt) / p
        filtered_u = self._filtered_u.update(self._z * self._gain, speed, lag_s, dt) / p
        share = dt / (1.0 / speed + dt)
        self._first += (error - self._first) * share
        self._z += (self._first - self._z) * share
        if not (saturated and law.anti_windup):
            weight = dt / law.sample_s
            if law.memory_s > 0.0:
                rcac.rls.forget(min(dt / law.memory_s, 0.5))
            rcac.learn(self._z, (filtered_phi, 0.0, 0.0, 0.0), filtered_u, weight)
            rcac.penalise((self._z, 0.0, 0.0, 0.0), weight * law.penalty / (p * p))

    def integral_gain_cut(self) -> float:
        return max(self.range.own.i - self.totals(1.0)[1], 0.0)

    def take_integral(self) -> float:
        """Return the integrator's value, and clear it."""
        value, self._integral = self._integral, 0.0
        return value

    def theta(self) -> Vec4:
        return (self._gain, 0.0, 0.0, 0.0)

    def totals(self, share: float) -> Vec4:
        own, floor, top, way = self.range.own, self.range.floor, self.range.top, self._share
        return (
            own.p + share * (floor.p + way * (top.p - floor.p) - own.p),
            own.i + share * (floor.i + way * (top.i - floor.i) - own.i),
            own.d + share * (floor.d + way * (top.d - floor.d) - own.d),
            own.ff,
        )

    def retune(self, tuning: LoopTuning) -> None:
        self._law = tuning.law
        self.rcac.set_p0(tuning.law.p0)
        self.range.set(own_gains(tuning, self._axis), self.range.top)

    def ceiling(self) -> float:
        return self.range.most()

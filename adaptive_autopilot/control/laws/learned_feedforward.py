"""RCAC in the law `auto`: it learns, from the position error, the feedforward that the model lacks.

φ holds only the reference, never a measurement. So θ is outside the feedback loop, and no value of
it can cost stability. G_f is the closed position loop, with the gains and the lags now in use.
"""

from __future__ import annotations

from typing import Final

from ..cascade.signals import Reference
from ..cascade.tuning import Law
from ..maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    Vec4,
    add_scaled,
    clamp,
    clamp_each,
    dot,
    horizontal_norm,
    mul,
    scale,
    sub,
)
from ..rcac.algorithm import Rcac

TERMS: Final = ("drag", "gain", "lag", "curve")
"""What θ multiplies: the velocity, the acceleration, the jerk, and a square. The square is the
speed's, for drag, horizontally; and the tilt's, for the thrust curve, vertically.
"""
_JERK_S: Final = 0.3  # these two make each element of φ about as large as an acceleration
_SPEED_M_S: Final = 10.0
_LARGEST_THETA: Final = 0.3
_LARGEST_M_S2: Final = 3.0
_OUTLIER_M: Final = 0.15  # a larger error is a gust or a knock, and counts for less
_LARGEST_RESPONSE: Final = 100.0


class LoopModel:
    """The gains and lags of the closed position loop, on each axis."""

    def __init__(self, position_p: Vec3, p: Vec3, i: Vec3, d: Vec3, lag_s: Vec3) -> None:
        self.position_p = position_p
        self.p = p
        self.i = i
        self.d = d
        self.lag_s = lag_s


class RetrospectiveFilter:
    """G_f: how far an acceleration that is added to the velocity loop moves the vehicle."""

    def __init__(self) -> None:
        self.position = self._velocity = self._acceleration = self._integral = ZERO

    def update(self, added: Vec3, loop: LoopModel, dt: float) -> None:
        error = add_scaled(mul(loop.position_p, self.position), self._velocity, 1.0)
        self._integral = add_scaled(self._integral, mul(loop.i, error), dt)
        asked = sub(sub(added, mul(loop.p, error)), self._integral)
        change = sub(sub(asked, mul(loop.d, self._acceleration)), self._acceleration)
        lag = loop.lag_s
        share = (dt / (lag[0] + dt), dt / (lag[1] + dt), dt / (lag[2] + dt))
        most = (_LARGEST_RESPONSE, _LARGEST_RESPONSE, _LARGEST_RESPONSE)  # should it be unstable
        self._acceleration = clamp_each(
            add_scaled(self._acceleration, mul(change, share), 1.0), most
        )
        self._velocity = add_scaled(self._velocity, self._acceleration, dt)
        self.position = add_scaled(self.position, self._velocity, dt)


class LearnedFeedforward:
    """North and east share one θ, since the aircraft does not know which way it flies."""

    def __init__(self, law: Law) -> None:
        self.law = law
        nothing = (0.0, 0.0, 0.0, 0.0)
        self.horizontal = Rcac(nothing, law.p0, law.sigma[0])
        self.vertical = Rcac(nothing, law.p0, law.sigma[2])
        self._phi = [RetrospectiveFilter() for _ in TERMS]
        self._u = RetrospectiveFilter()

    def retune(self, law: Law) -> None:
        self.law = law
        self.horizontal.set_p0(law.p0)
        self.vertical.set_p0(law.p0)

    def update(
        self, reference: Reference, jerk: Vec3, error: Vec3, loop: LoopModel, learn: bool, dt: float
    ) -> Vec3:
        """Return u = φθ, in m/s². `error` is the reference's position minus the vehicle's."""
        if learn and dt > 0.0:
            self._learn(error, dt)
        velocity, acceleration, lead = (
            reference.velocity,
            reference.acceleration,
            scale(jerk, _JERK_S),
        )
        speed, tilt = horizontal_norm(velocity) / _SPEED_M_S, horizontal_norm(acceleration)
        square = (speed * velocity[0], speed * velocity[1], tilt * tilt / GRAVITY)
        u = (
            self.horizontal.control((velocity[0], acceleration[0], lead[0], square[0])),
            self.horizontal.control((velocity[1], acceleration[1], lead[1], square[1])),
            self.vertical.control((velocity[2], acceleration[2], lead[2], square[2])),
        )
        u = clamp_each(u, (_LARGEST_M_S2, _LARGEST_M_S2, _LARGEST_M_S2))
        self._phi[0].update(velocity, loop, dt)
        self._phi[1].update(acceleration, loop, dt)
        self._phi[2].update(lead, loop, dt)
        self._phi[3].update(square, loop, dt)
        self._u.update(u, loop, dt)
        return u

    def _learn(self, z: Vec3, dt: float) -> None:
        law, u = self.law, self._u.position
        phi = self._phi
        a, b, c, d = phi[0].position, phi[1].position, phi[2].position, phi[3].position
        weight = dt / law.sample_s / (1.0 + dot(z, z) / (_OUTLIER_M * _OUTLIER_M))
        self.horizontal.learn(z[0], (a[0], b[0], c[0], d[0]), u[0], weight)
        self.horizontal.learn(z[1], (a[1], b[1], c[1], d[1]), u[1], weight)
        self.vertical.learn(z[2], (a[2], b[2], c[2], d[2]), u[2], weight)
        for rcac in (self.horizontal, self.vertical):
            if law.memory_s > 0.0:
                rcac.rls.forget(min(dt / law.memory_s, 0.5))
            rcac.rls.theta = _bounded(rcac.rls.theta)


def _bounded(theta: Vec4) -> Vec4:
    most = _LARGEST_THETA
    return (
        clamp(theta[0], -most, most),
        clamp(theta[1], -most, most),
        clamp(theta[2], -most, most),
        clamp(theta[3], -most, most),
    )

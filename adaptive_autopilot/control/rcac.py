"""Retrospective cost adaptive control of one axis."""

from __future__ import annotations

from typing import Final

from .rls import Rls
from .tuning import Law, Terms
from .vectors import Vec4

NOTHING: Final[Vec4] = (0.0, 0.0, 0.0, 0.0)


def _of_axis(terms: Terms, axis: int) -> Vec4:
    return (terms.p[axis], terms.i[axis], terms.d[axis], terms.ff[axis])


class Rcac:
    def __init__(self, gains: Terms, law: Law, axis: int) -> None:
        self._law = law
        self._axis = axis
        self._fixed = _of_axis(gains, axis)
        self._mask = _of_axis(law.mask, axis)
        self._sigma = law.sigma[axis]
        self._printed = law.regressors == "printed"
        self.rls = Rls(_of_axis(law.theta0, axis), law.p0)
        self._phi = NOTHING
        self._u = 0.0
        self._error = self._change = self._sum = 0.0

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
            self.rls.update(self._phi, self._sigma * error + self._u, dt / law.sample_s)
        m = self._mask
        if self._printed:
            phi = (self._error * m[0], self._sum * m[1], self._change * m[2], feedforward * m[3])
            if dt > 0.0:
                steps = dt / law.sample_s
                self._change = (error - self._error) / steps
                self._sum += error * steps
            self._error = error
        else:
            phi = (error * m[0], integral / law.unit * m[1], 0.0, 0.0)
        t = self.rls.theta
        self._phi = phi
        self._u = phi[0] * t[0] + phi[1] * t[1] + phi[2] * t[2] + phi[3] * t[3]
        return self._u * law.unit

    def retune(self, gains: Terms, law: Law) -> None:
        if law.p0 != self._law.p0:
            self.rls = Rls(self.rls.theta, law.p0)
        self._law = law
        self._fixed = _of_axis(gains, self._axis)

    def totals(self, share: float) -> Vec4:
        t, k, unit = self.rls.theta, self._fixed, self._law.unit
        return (k[0] + share * t[0] * unit, k[1] * (1.0 + share * t[1]), k[2], k[3])

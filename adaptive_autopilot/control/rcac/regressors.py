"""The controller structures: what φ holds, and which of PX4's gains a θ amounts to."""

from __future__ import annotations

from ..cascade.tuning import Law
from ..maths.vectors import Vec4


class Regressors:
    """As the paper's firmware had them: the present error, and the fixed loop's integrator."""

    def __init__(self, law: Law, fixed: Vec4, mask: Vec4) -> None:
        self.law = law
        self.fixed = fixed  # P, I, D and FF
        self.mask = mask

    def update(
        self, error: float, integral: float, derivative: float, feedforward: float, dt: float
    ) -> Vec4:
        """Return φ, with zeros for the gains that are masked."""
        a, b, c, d = self._phi(error, integral, derivative, feedforward, dt)
        return (a * self.mask[0], b * self.mask[1], c * self.mask[2], d * self.mask[3])

    def totals(self, theta: Vec4, share: float) -> Vec4:
        """Return P, I, D and FF in PX4's units, with `share` of the adaptive part."""
        return self._totals(
            (share * theta[0], share * theta[1], share * theta[2], share * theta[3])
        )

    def _phi(
        self, error: float, integral: float, derivative: float, feedforward: float, dt: float
    ) -> Vec4:
        return (error, integral / self.law.unit, 0.0, 0.0)

    def _totals(self, theta: Vec4) -> Vec4:
        p, i, d, ff = self.fixed
        return (p + theta[0] * self.law.unit, i * (1.0 + theta[1]), d, ff)


class Printed(Regressors):
    """As in the paper's equations: the last error, the sum of errors and their difference."""

    def __init__(self, law: Law, fixed: Vec4, mask: Vec4) -> None:
        super().__init__(law, fixed, mask)
        self._error = self._sum = self._change = 0.0

    def _phi(
        self, error: float, integral: float, derivative: float, feedforward: float, dt: float
    ) -> Vec4:
        phi = (self._error, self._sum, self._change, feedforward)
        if dt > 0.0:
            samples = dt / self.law.sample_s
            self._sum += error * samples
            self._change = (error - self._error) / samples
        self._error = error
        return phi

    def _totals(self, theta: Vec4) -> Vec4:
        p, i, d, ff = self.fixed
        unit, sample_s = self.law.unit, self.law.sample_s
        return (
            p + theta[0] * unit,
            i + theta[1] * unit / sample_s,
            d + theta[2] * unit * sample_s,
            ff + theta[3] * unit,
        )


class Scaled(Regressors):
    """One gain, in PX4's units, that scales P and D together, so that damping keeps its share."""

    def _phi(
        self, error: float, integral: float, derivative: float, feedforward: float, dt: float
    ) -> Vec4:
        if self.mask[2] > 0.0:
            error += derivative * self.fixed[2] / self.fixed[0]
        return (error, 0.0, 0.0, feedforward)

    def _totals(self, theta: Vec4) -> Vec4:
        p, i, d, ff = self.fixed
        if self.mask[2] > 0.0:
            d *= 1.0 + theta[0] / p
        return (p + theta[0], i, d, ff + theta[3])


def regressors_for(law: Law, fixed: Vec4, mask: Vec4) -> Regressors:
    if law.regressors == "scaled":
        return Scaled(law, fixed, mask)
    return (
        Printed(law, fixed, mask) if law.regressors == "printed" else Regressors(law, fixed, mask)
    )

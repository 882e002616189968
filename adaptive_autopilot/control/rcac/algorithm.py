"""Retrospective cost adaptive control, as in Goel et al.

The control is u = φθ. The retrospective performance

    ẑ(θ) = z − σ (G_f φ θ − G_f u)

is what the error z would have been under θ, where the filter G_f models the way from u to the
measurement. Recursive least squares finds the θ that minimises

    J(θ) = Σ w [ẑ(θ)² + R (φθ)²] + (θ − θ0)ᵀ (θ − θ0) / P0.

Here z is setpoint minus measurement, and σ = +1 means that more output raises the measurement.
The paper has no control penalty R, and its printed update lacks the factor −σ.
"""

from __future__ import annotations

from ..maths.least_squares import Rls
from ..maths.vectors import Vec4


class Rcac:
    def __init__(self, theta0: Vec4, p0: float, sigma: float) -> None:
        self.rls = Rls(theta0, p0)
        self._sigma = sigma

    def control(self, phi: Vec4) -> float:
        """Return u = φθ."""
        theta = self.rls.theta
        return phi[0] * theta[0] + phi[1] * theta[1] + phi[2] * theta[2] + phi[3] * theta[3]

    def learn(self, z: float, filtered_phi: Vec4, filtered_u: float, weight: float) -> None:
        """Add one term to J. With σ² = 1, ẑ is zero where G_f φ θ = σ z + G_f u."""
        self.rls.update(filtered_phi, self._sigma * z + filtered_u, weight)

    def penalise(self, phi: Vec4, weight: float) -> None:
        """Add one term of the control penalty to J. `weight` is w R."""
        self.rls.update(phi, 0.0, weight)

    def set_p0(self, p0: float) -> None:
        """Start the covariance again from a new P0, and keep θ."""
        if p0 != self.rls.p0:
            self.rls = Rls(self.rls.theta, p0)

"""Recursive least squares for up to four coefficients, unrolled."""

from __future__ import annotations

from .vectors import Vec4


class Rls:
    """Minimises Σ w (y - φθ)² + (θ - θ0)ᵀ (θ - θ0) / P0 over the samples given so far."""

    def __init__(self, theta0: Vec4, p0: float) -> None:
        self.theta = theta0
        self.p0 = p0
        # The covariance is symmetric: only its upper triangle is kept.
        self.p00 = self.p11 = self.p22 = self.p33 = p0
        self.p01 = self.p02 = self.p03 = self.p12 = self.p13 = self.p23 = 0.0

    def forget(self, share: float) -> None:
        """Let each variance grow by about `share` of itself, and not at all once it is at P0."""
        half = 0.5 * share
        a = 1.0 + half * (1.0 - self.p00 / self.p0)
        b = 1.0 + half * (1.0 - self.p11 / self.p0)
        c = 1.0 + half * (1.0 - self.p22 / self.p0)
        d = 1.0 + half * (1.0 - self.p33 / self.p0)
        self.p00 *= a * a
        self.p01 *= a * b
        self.p02 *= a * c
        self.p03 *= a * d
        self.p11 *= b * b
        self.p12 *= b * c
        self.p13 *= b * d
        self.p22 *= c * c
        self.p23 *= c * d
        self.p33 *= d * d

    def decouple_last(self) -> None:
        """Forget how the last coefficient's error is correlated with the others'."""
        self.p03 = self.p13 = self.p23 = 0.0

    def update(self, phi: Vec4, y: float, weight: float) -> None:
        a, b, c, d = phi
        t0, t1, t2, t3 = self.theta
        g0 = self.p00 * a + self.p01 * b + self.p02 * c + self.p03 * d
        g1 = self.p01 * a + self.p11 * b + self.p12 * c + self.p13 * d
        g2 = self.p02 * a + self.p12 * b + self.p22 * c + self.p23 * d
        g3 = self.p03 * a + self.p13 * b + self.p23 * c + self.p33 * d
        k = weight / (1.0 + weight * (a * g0 + b * g1 + c * g2 + d * g3))
        k0, k1, k2, k3 = k * g0, k * g1, k * g2, k * g3
        self.p00 -= k0 * g0
        self.p01 -= k0 * g1
        self.p02 -= k0 * g2
        self.p03 -= k0 * g3
        self.p11 -= k1 * g1
        self.p12 -= k1 * g2
        self.p13 -= k1 * g3
        self.p22 -= k2 * g2
        self.p23 -= k2 * g3
        self.p33 -= k3 * g3
        residual = y - (a * t0 + b * t1 + c * t2 + d * t3)
        self.theta = (
            t0 + k0 * residual,
            t1 + k1 * residual,
            t2 + k2 * residual,
            t3 + k3 * residual,
        )

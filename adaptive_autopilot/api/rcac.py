"""The paper's RCAC by itself, for any loop with one input and one output."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

from ..control.maths.vectors import Vec4
from ..control.rcac import algorithm
from ..errors import InputError

_MOST_GAINS = 4


class Rcac:
    """The control is u = φθ, with one to four gains θ that start from `theta0`.

    `sigma` is +1 if more control raises the measurement, and -1 if it lowers it. `p0` is the
    initial covariance: the larger, the faster θ moves. `filter_taps` are N_1, N_2, ... of the
    filter G_f = σ (N_1 / q + N_2 / q² + ...), which stands for the plant's impulse response. The
    default is the paper's. Nothing bounds θ.
    """

    def __init__(
        self,
        theta0: Sequence[float],
        *,
        p0: float,
        sigma: float = 1.0,
        filter_taps: Sequence[float] = (1.0,),
    ) -> None:
        self._count = len(theta0)
        if not 1 <= self._count <= _MOST_GAINS:
            raise InputError(f"theta0 has {self._count} gains; give 1 to {_MOST_GAINS}")
        if not 0.0 < p0 < math.inf:
            raise InputError(f"p0 is {p0}; it must be above 0")
        if sigma not in (-1, 1):
            raise InputError(f"sigma is {sigma}; it must be 1 or -1")
        self._taps = [float(each) for each in filter_taps]
        if not any(self._taps) or not math.isfinite(sum(self._taps)):
            raise InputError(f"filter_taps is {self._taps}; give finite numbers that are not all 0")
        self._law = algorithm.Rcac(self._padded("theta0", theta0), float(p0), float(sigma))
        self._past: deque[tuple[float, ...]] = deque(maxlen=len(self._taps))  # φ and u

    @property
    def gains(self) -> tuple[float, ...]:
        return self._law.rls.theta[: self._count]

    def update(self, regressor: Sequence[float], error: float) -> float:
        """Take this sample's φ and z, which is setpoint minus measurement. Return u."""
        phi = self._padded("the regressor", regressor)
        if not math.isfinite(error):
            raise InputError(f"the error is {error}; it must be finite")
        pairs = list(zip(self._taps, self._past, strict=False))
        a, b, c, d, u = (sum((tap * past[n] for tap, past in pairs), 0.0) for n in range(5))
        self._law.learn(float(error), (a, b, c, d), u, 1.0)
        control = self._law.control(phi)
        self._past.appendleft((*phi, control))
        return control

    def _padded(self, name: str, values: Sequence[float]) -> Vec4:
        numbers = [float(each) for each in values]
        if len(numbers) != self._count or not math.isfinite(sum(numbers)):
            raise InputError(f"{name} is {numbers}; it must be {self._count} finite numbers")
        a, b, c, d = numbers + [0.0] * (_MOST_GAINS - self._count)
        return (a, b, c, d)

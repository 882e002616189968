"""Resonances of the frame, or of the gyro's mount, that the measured response shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from ..control.identification.fitting import MODEL_ERROR
from ..control.identification.model import Axis
from ..logs.table import Array
from .spectra import Bands
from .tune import Complex, laplace

LOWEST_HZ = 4.0
"""No frame is taken to resonate below this."""
_FEWEST_BANDS = 12
_MOST_RESONANCES = 2
_SIGNIFICANT = 40.0  # the fall in χ² that a resonance must bring
_DAMPING = (0.003, 0.25)
_LEAST_PEAK = 0.5  # as a fraction of the rigid response
_RIGID = 5  # unknowns


@dataclass(frozen=True)
class Resonance:
    """It multiplies the rigid response by 1 + share s² / (s² + 2 damping ω s + ω²)."""

    hertz: float
    share: float
    damping: float
    peak_sd: float = 0.0
    """Of share / damping, as a fraction of it."""

    def factor(self, s: Complex) -> Complex:
        omega = 2.0 * np.pi * self.hertz
        return 1.0 + self.share * s * s / (s * s + 2.0 * self.damping * omega * s + omega * omega)

    def sharpest(self) -> Resonance:
        """Return it with a peak that is two standard deviations higher."""
        return replace(self, damping=self.damping / (1.0 + 2.0 * self.peak_sd))

    def frequencies(self) -> Array:
        """Return enough of them to draw its loop in a Nyquist plot."""
        ratio: Array = np.exp(self.damping * np.tan(np.linspace(-1.5, 1.5, 61)))
        return self.hertz * np.clip(ratio, 0.5, 2.0)


def bending(resonances: Sequence[Resonance], s: Complex) -> Complex:
    factor = np.ones_like(s)
    for each in resonances:
        factor = factor * each.factor(s)
    return factor


def find_resonances(found: list[Bands], rigid: Axis) -> list[Resonance]:
    """Add one at a time, for as long as each explains far more than chance would.

    The rigid model is fitted again with them, since a resonance bends the response well below its
    own frequency. A response through the link has too few frequencies for this.
    """
    found = [each for each in found if not each.linked]
    if sum(np.count_nonzero(each.hertz > LOWEST_HZ) for each in found) < _FEWEST_BANDS:
        return []
    fit = _Fit(found)
    values = [
        np.log(rigid.effectiveness),
        np.log(rigid.lag),
        rigid.delay,
        rigid.damping,
        rigid.lead,
    ]
    best, resonances = fit.solve(np.array(values)), []
    for _ in range(_MOST_RESONANCES):
        trial = fit.solve(np.r_[best.x, fit.likeliest(best.x)])
        misfit = max(2.0 * trial.cost / (len(trial.fun) - len(trial.x)), 1.0)
        covariance = misfit * np.linalg.pinv(trial.jac.T @ trial.jac)
        added = _resonances(trial.x, covariance)
        if 2.0 * (best.cost - trial.cost) < _SIGNIFICANT * misfit or not all(
            abs(each.share) > 2.0 * each.damping * _LEAST_PEAK
            and each.damping < 0.99 * _DAMPING[1]
            and 1.01 * LOWEST_HZ < each.hertz < fit.hertz.max()
            for each in added
        ):
            break
        best, resonances = trial, added
    return resonances


def _resonances(values: Array, covariance: Array | None = None) -> list[Resonance]:
    found = []
    for at in range(_RIGID, len(values), 3):
        log_hz, share, log_damping = values[at : at + 3].tolist()
        slope = np.array([0.0, 1.0 / (share or 1e-9), -1.0])
        variance = (
            0.0 if covariance is None else slope @ covariance[at : at + 3, at : at + 3] @ slope
        )
        sd = float(np.hypot(np.sqrt(max(variance, 0.0)), 0.05))
        found.append(Resonance(float(np.exp(log_hz)), share, float(np.exp(log_damping)), sd))
    return found


class _Fit:
    """The unknowns are the logarithms of effectiveness and lag; delay, damping and lead; and for
    each resonance the logarithm of its frequency, its share and the logarithm of its damping.
    """

    def __init__(self, found: list[Bands]) -> None:
        self._found = found
        self.hertz = np.concatenate([each.hertz for each in found])
        self._measured = np.concatenate([each.response / each.forward for each in found])
        noise = np.concatenate([each.variance / np.abs(each.forward) ** 2 for each in found])
        self._sd = np.sqrt(0.5 * (noise + (2.0 * MODEL_ERROR * np.abs(self._measured)) ** 2))

    def solve(self, start: Array) -> OptimizeResult:
        count = (len(start) - _RIGID) // 3
        lead = max(2.0 * start[4], 1e-6)
        low = [-5.0, -7.0, -0.01, 0.0, 0.0] + [np.log(LOWEST_HZ), -5.0, np.log(_DAMPING[0])] * count
        high = [12.0, 1.0, 0.1, 20.0, lead] + [np.log(100.0), 5.0, np.log(_DAMPING[1])] * count
        scale = [1.0, 1.0, 0.02, 3.0, lead] + [0.05, 1.0, 1.0] * count
        inside = np.clip(start, np.add(low, 1e-9), np.subtract(high, 1e-9))
        return least_squares(
            self._misses, inside, bounds=(low, high), x_scale=scale, ftol=1e-4, max_nfev=40
        )

    def likeliest(self, values: Array) -> Array:
        """Return the one more resonance that explains most, whatever its phase."""
        s, predicted = laplace(self.hertz), self._predicted(values) / self._sd
        rest = self._measured / self._sd - predicted
        options = []
        for damping in (0.015, 0.05):
            hertz = np.exp(np.arange(np.log(LOWEST_HZ), np.log(self.hertz.max()), 0.01))
            omega = 2.0 * np.pi * hertz[:, None]
            shapes = predicted * s * s / (s * s + 2.0 * damping * omega * s + omega * omega)
            sizes = np.sum(np.abs(shapes) ** 2, axis=1)
            shares = shapes.conj() @ rest / sizes
            n = np.argmax(np.abs(shares) ** 2 * sizes)
            share = np.copysign(abs(shares[n]), shares[n].real)
            options.append((abs(share) ** 2 * sizes[n], np.log(hertz[n]), share, np.log(damping)))
        return np.array(max(options)[1:])

    def _predicted(self, values: Array) -> Complex:
        (gain, lag), (delay, damping, lead) = np.exp(values[:2]), values[2:_RIGID]
        resonances, parts = _resonances(values), []
        for each in self._found:
            s = laplace(each.bin_hz)
            rigid = gain * (1.0 + lead * s) * np.exp(-s * delay) / ((s + damping) * (1.0 + lag * s))
            parts.append(each.averaged(rigid * bending(resonances, s)))
        return np.concatenate(parts)

    def _misses(self, values: Array) -> Array:
        miss = (self._measured - self._predicted(values)) / self._sd
        return np.concatenate((miss.real, miss.imag))

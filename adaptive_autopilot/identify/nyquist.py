"""How near to -1 a rate loop may pass, by all the evidence and at every frequency.

A distance d from -1 guarantees a gain margin of 1 / (1 - d) and a phase margin of 2 asin(d / 2).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from ..control.identification.model import Pid
from ..logs.table import Array
from .knowledge import Knowledge, plant_of, rate_plants
from .resonances import LOWEST_HZ
from .step_limit import MAX_STEP
from .tune import Complex, laplace

ENOUGH = 0.4
"""Of a bound that already holds the uncertainty."""
_HERTZ = np.geomspace(0.1, 200.0, 1500)
_NEARBY = 161  # frequencies: a factor of 1.5 to each side
_TALLEST_PEAK = 50.0  # of any resonance, over the rigid response
_RADIUS = 2.5  # standard deviations, in the plane
_PRECISE = 0.15  # as a radius in the Nyquist plot
# The spectrum of a short flight, at the odometry's rate, is rough. So it need only prove that the
# loop stays this much less than ENOUGH from -1.
_VERIFIED_SLACK = 0.3
_DISAGREES, _MISFIT = 4.0, 0.15  # standard deviations from the model, beyond this fraction of it


class Least(NamedTuple):
    distance: float
    hertz: float
    measured: bool
    """It comes from the measured response or its model, and not from the gyro's spectrum."""


class NyquistMargin:
    def __init__(self, known: Knowledge, axis: int) -> None:
        tune, model, resonances = known.tune, known.aircraft.axes()[axis], known.resonances[axis]
        peaks = [each.frequencies() for each in resonances]
        self.hertz: Array = np.unique(np.concatenate([_HERTZ, *peaks]))
        s = laplace(self.hertz)
        self._verified_hz = known.verified_hz
        self._terms = tune.rate_controller(axis, s)
        self._plants = rate_plants(model, resonances, s)
        self._tallest = _TALLEST_PEAK * np.abs(plant_of(model, [], s))

        coarse, fine = known.coarse[axis], known.fine[axis]
        hertz, self._points, sd = (
            np.concatenate([getattr(each, name) for each in (fine, coarse)])
            for name in ("hertz", "plant", "sd")
        )
        self._radii = _RADIUS * sd
        self._point_terms = tune.rate_controller(axis, laplace(hertz))
        self._point_rows = np.searchsorted(self.hertz, hertz)
        expected = plant_of(model, resonances, laplace(hertz))
        self._disagrees = np.abs(self._points - expected) > (
            _DISAGREES * sd + _MISFIT * np.abs(expected)
        )
        # Only a narrow band would show a resonance within it. Of several, the most precise counts.
        self._covering = np.full(len(self.hertz), -1)
        for n in np.argsort(-fine.sd / np.abs(expected[: len(fine.sd)])).tolist():
            self._covering[slice(*np.searchsorted(self.hertz, fine.edges_hz[n]))] = n

        flown, spectrum = tune.gains["rate"][axis], known.spectra[axis]
        self._flown = _controller(flown, self._terms)
        self._peak = spectrum.peak_at(self.hertz) if spectrum else np.full(len(s), np.inf)
        # Gains that are already too near may stay as near, but only around that frequency.
        rows = np.searchsorted(_HERTZ, self.hertz).clip(0, len(_HERTZ) - 1)
        least = np.full(len(_HERTZ), ENOUGH)
        np.minimum.at(least, rows, self.bound(flown))
        self._required = minimum_filter1d(least, _NEARBY)[rows]

    def bound(self, gains: Pid) -> Array:
        """Return the least distance from -1 that the evidence leaves possible at each frequency."""
        return np.minimum(self._measured(gains), self._hidden(gains))

    def least(self, gains: Pid) -> Least:
        measured, bound = self._measured(gains), self.bound(gains)
        n = int(np.argmin(bound))
        return Least(max(float(bound[n]), 0.0), float(self.hertz[n]), bool(measured[n] <= bound[n]))

    def measured(self, gains: Pid) -> Least:
        """Return the least distance by the measured response and its model alone."""
        bound = self._measured(gains)
        return Least(float(bound.min()), float(self.hertz[np.argmin(bound)]), True)

    def unmodelled_distance(self, gains: Pid) -> float:
        """Return the least distance of the measured points that the model does not explain."""
        distance, radius = self._at_points(gains)
        return float((distance - np.minimum(radius, _PRECISE))[self._disagrees].min(initial=np.inf))

    def objection(self, gains: Pid) -> Least | None:
        """Return where the gains come too near to -1, and nearer than those that flew."""
        measured, bound = self._measured(gains), self.bound(gains)
        n = int(np.argmin(bound - self._required))
        if bound[n] >= self._required[n] - 1e-9:
            return None
        return Least(float(bound[n]), float(self.hertz[n]), bool(measured[n] <= bound[n]))

    def _at_points(self, gains: Pid) -> tuple[Array, Array]:
        """Return each measured point's distance from -1, and the radius of its uncertainty."""
        controller = _controller(gains, self._point_terms)
        return np.abs(1.0 + controller * self._points), np.abs(controller) * self._radii

    def _measured(self, gains: Pid) -> Array:
        """By the model at the ends of its uncertainty, and by each point that says more."""
        bound: Array = np.abs(1.0 + _controller(gains, self._terms) * self._plants).min(axis=0)
        distance, radius = self._at_points(gains)
        counts = (radius < _PRECISE) | self._disagrees
        np.minimum.at(
            bound, self._point_rows[counts], (distance - np.minimum(radius, _PRECISE))[counts]
        )
        return bound

    def _hidden(self, gains: Pid) -> Array:
        """By a resonance that the model lacks. Any one of three things rules it out."""
        controller = _controller(gains, self._terms)
        # The loop gain is too low for even the tallest.
        too_low = 1.0 - np.abs(controller) * self._tallest
        # The gains that flew kept their distance.
        flew = distance_after(controller / self._flown, self._flown * self._plants[0], self._peak)
        if self._verified_hz:
            # The link passes no fast motion, so there the gain may still rise by only one step.
            is_step = np.abs(controller / self._flown) <= MAX_STEP
            flew = np.where(is_step, flew + _VERIFIED_SLACK, -np.inf)
        # The response was measured there.
        distance, radius = self._at_points(gains)
        seen = np.r_[distance - radius, -np.inf][self._covering]
        return np.where(
            self.hertz < max(LOWEST_HZ, self._verified_hz),
            np.inf,
            np.max([too_low, flew, seen], axis=0),
        )


def distance_after(ratio: Complex, modelled: Complex, peak: Array) -> Array:
    """Return the least |1 + ratio L| of a stable loop L that is at most `peak` times nearer to -1
    than the `modelled` one.

    A resonance is a circle through the modelled point. It stays out of the disc around -1 that the
    peak leaves free, and so out of that disc's shadow too, in which -1 / ratio must lie.
    """
    radius, sine = np.abs(1.0 + modelled) / peak, 1.0 / peak
    place = (1.0 / ratio - 1.0) * np.exp(-1j * np.angle(1.0 + modelled))  # behind the disc is +
    beside = radius + place.real * sine - np.abs(place.imag) * np.sqrt(1.0 - sine * sine)
    depth = np.where(place.real < -np.abs(place) * sine, radius - np.abs(place), beside)
    # With less gain a circle shrinks into itself, so only the change of phase counts.
    lowered = np.where(np.abs(ratio) <= 1.0, radius - np.abs(1.0 - ratio / np.abs(ratio)), -np.inf)
    least: Array = np.maximum(np.abs(ratio) * depth, lowered)
    return least


def _controller(gains: Pid, terms: Complex) -> Complex:
    response: Complex = np.array([gains.p, gains.i, gains.d]) @ terms + 1e-30
    return response

"""Seeded random numbers, drawn in blocks."""

from __future__ import annotations

import math
from typing import Final

import numpy as np

from ..control.maths.vectors import ZERO, Vec3, add_scaled, mul, scale

STEP_S: Final = 0.004
"""The built-in vehicle's physics and on-board loops run at 250 Hz, as in PX4 SITL."""


class Noise:
    """One independent stream, so that the weather does not depend on what the sensors drew."""

    def __init__(self, seed: int, stream: int) -> None:
        # numpy keeps RandomState's sequence the same in every version, unlike Generator's.
        self._source = np.random.RandomState([seed, stream])
        self._block: list[float] = []
        self._next = 0

    def normal(self) -> Vec3:
        if self._next == len(self._block):
            self._block = self._source.standard_normal(3072).tolist()
            self._next = 0
        block, at = self._block, self._next
        self._next = at + 3
        return (block[at], block[at + 1], block[at + 2])

    def uniform(self) -> float:
        return float(self._source.random_sample())


class Wander:
    """A first-order Gauss-Markov process that starts at zero."""

    def __init__(self, sigma: Vec3, time_constant_s: float, noise: Noise) -> None:
        self.value = ZERO
        self._sigma = sigma
        self._time_constant = time_constant_s
        self._noise = noise

    def update(self, dt: float) -> Vec3:
        kept = math.exp(-dt / self._time_constant)
        drive = mul(self._sigma, self._noise.normal())
        self.value = add_scaled(scale(self.value, kept), drive, math.sqrt(1.0 - kept * kept))
        return self.value

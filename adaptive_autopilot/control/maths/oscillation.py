"""Tells a sustained oscillation from a manoeuvre or noise."""

from __future__ import annotations

from typing import Final

_SWINGS: Final = 4
_DYING: Final = 0.85


class OscillationDetector:
    """Counts quick swings of a loop's error from beyond one threshold to beyond the other."""

    def __init__(self, amplitude: float, period_s: float) -> None:
        self._amplitude = amplitude
        self._longest = 0.5 * period_s
        self._side = 0.0
        self._since = 0.0
        self._peak = self._last_peak = self._peak_before = 0.0
        self._swings = 0

    def update(self, error: float, dt: float) -> bool:
        """Return True at each swing that continues an oscillation which is not dying out."""
        self._since += dt
        size = abs(error)
        if size < self._amplitude:
            return False
        if error * self._side > 0.0:
            self._peak = max(self._peak, size)
            return False
        self._swings = self._swings + 1 if self._since < self._longest else 0
        sustained = self._swings >= _SWINGS and self._peak > _DYING * self._peak_before
        self._peak_before, self._last_peak, self._peak = self._last_peak, self._peak, size
        self._side, self._since = error, 0.0
        return sustained

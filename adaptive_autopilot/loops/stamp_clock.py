"""Simulated time, for SITL."""

from __future__ import annotations

from typing import Final

_LONGEST_STEP_US: Final = 60_000_000


class StampClock:
    """Seconds of PX4's own time since its first sample. It slows and pauses with the simulator.

    A stamp from another time base, such as boot time among Unix times, moves it not at all.
    """

    def __init__(self) -> None:
        self._elapsed_us = 0
        self._stamp_us = -_LONGEST_STEP_US

    def on_sample(self, stamp_us: int) -> None:
        step = stamp_us - self._stamp_us
        if 0 < step < _LONGEST_STEP_US:
            self._elapsed_us += step
        self._stamp_us = stamp_us

    def now(self) -> float:
        return self._elapsed_us * 1e-6

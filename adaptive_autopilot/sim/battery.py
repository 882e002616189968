"""A battery whose voltage falls with the current drawn and with the charge used."""

from __future__ import annotations

from typing import Final

from .noise import STEP_S

_FULL_TO_EMPTY: Final = 0.17  # a lithium polymer cell goes from 4.2 V to 3.5 V


class Battery:
    """`voltage` scales the rotors' speed. It is 1 in a hover on a full battery."""

    def __init__(self, sag: float, hover_minutes: float, hover_speed: float) -> None:
        """`sag` is the fraction of the voltage lost at full throttle. 0 minutes never run out."""
        self.voltage = 1.0
        self._sag = sag
        self._hover_power = hover_speed * hover_speed * hover_speed
        self._use_per_s = 1.0 / (60.0 * hover_minutes) if hover_minutes > 0.0 else 0.0
        self._used = 0.0

    def step(self, mean_speed: float) -> None:
        """A propeller's power goes as the cube of its speed, given as a fraction of the maximum."""
        power = mean_speed * mean_speed * mean_speed
        self._used = min(self._used + self._use_per_s * STEP_S * power / self._hover_power, 1.0)
        under_load = (1.0 - self._sag * power) / (1.0 - self._sag * min(self._hover_power, 1.0))
        self.voltage = (1.0 - _FULL_TO_EMPTY * self._used) * under_load

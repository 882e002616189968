"""PX4's land detector, with its default thresholds."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import State
from ..control.maths.vectors import horizontal_norm

_MIN_THRUST: Final = 0.12
_MANUAL_IDLE: Final = 0.09


class LandDetector:
    """Below the position level it relies on thrust, so `landed` clears before lift-off."""

    def __init__(self, stage_s: float) -> None:
        """Ground contact, maybe landed and landed each take `stage_s`."""
        self._stage_s = stage_s
        self.ground_contact = self.landed = True
        self._still_s = 3.0 * stage_s

    def update(
        self,
        state: State,
        sink: float,
        thrust: float,
        hover: float,
        descending: bool | None,
        dt: float,
    ) -> None:
        """`descending` is whether a descent is commanded, or None below the position level."""
        still = abs(sink) < 0.25 and horizontal_norm(state.velocity) < 1.5
        low = thrust <= _MIN_THRUST + 0.6 * (hover - _MIN_THRUST)
        idle = thrust <= (_MANUAL_IDLE if descending is None else _MIN_THRUST + 0.1 * hover)
        if not (still and low and (descending is not False or self.landed)):
            self._still_s = 0.0
        elif idle:
            self._still_s += dt
        else:
            self._still_s = min(self._still_s + dt, self._stage_s)
        self.ground_contact = self._still_s >= self._stage_s
        self.landed = self._still_s >= 2.5 * self._stage_s

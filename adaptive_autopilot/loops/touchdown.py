"""Keeps the vehicle on its feet when it lands in wind. Only the preset `auto` does this."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import State
from ..control.maths.rotations import tilt_of
from ..control.maths.vectors import Vec3
from ..messages import Phase, Step

_DESCENDING_M_S: Final = 0.3
# Fractions of the descent's speed. An estimate that is biased, as with GPS, may never come down
# to the first. It still drops suddenly by the second.
_STOPPED: Final = 0.25
_SUDDEN_DROP: Final = 0.3
_SUDDEN_S: Final = 0.3
_ROCKING_RAD: Final = math.radians(4.6)
# Near the hover thrust, nothing presses a leaning vehicle back onto its feet. Cutting more would
# drop one that is really in the air, where a gust or a slung load has stopped its descent.
_ROCKING_THRUST: Final = 0.6


class Touchdown:
    """Acts as soon as the final descent is stopped, long before the supervisor can be sure.

    A vehicle that keeps leaning into the wind would then tip over its feet.
    """

    def __init__(self) -> None:
        self._has_sunk = False
        self._recent = 0.0  # the speed of the descent, until it drops

    def is_down(self, step: Step) -> bool:
        asked, sinking = step.guidance.reference.velocity[2], step.state.velocity[2]
        is_landing = step.guidance.phase is Phase.LANDING and asked > _DESCENDING_M_S
        self._has_sunk = is_landing and (self._has_sunk or sinking > 0.8 * asked)
        if self._has_sunk and self._recent - sinking > _SUDDEN_DROP * asked:
            return True
        self._recent += (min(sinking, asked) - self._recent) * step.dt / (_SUDDEN_S + step.dt)
        return self._has_sunk and sinking < _STOPPED * asked


def settling(thrust: Vec3, state: State) -> Vec3:
    """Return the thrust for a vehicle that is down: level, and less while it leans."""
    share = _ROCKING_THRUST if tilt_of(state.attitude) > _ROCKING_RAD else 1.0
    return (0.0, 0.0, share * thrust[2])

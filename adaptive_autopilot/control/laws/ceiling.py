"""The ceiling on every gain: a constant, then the model's design, less after an oscillation."""

from __future__ import annotations

import math
from typing import Final

from ..cascade.tuning import Tuning
from ..design.designer import Limits
from ..design.gain_set import (
    LOOPS,
    PITCH,
    ROLL,
    THRUST,
    Design,
    GainSet,
    fixed_gains,
    gain_set,
    greater,
    lesser,
    places_of,
    scaled,
)
from ..identification.model import Pid
from .watch import Oscillation

# Without a model. These suit the slowest frame, or the ratios hold them to its attitude gain.
_CONSTANT: Final = {
    "attitude": [2.5, 2.5, 0.0],
    "velocity": [2.5, 2.5, 2.0],
    "position": [1.2, 1.2, 1.0],
}
_RATIOS: Final = {"rate": math.inf, "attitude": math.inf, "velocity": 0.33, "position": 0.5}
_MOST_ATTITUDE: Final = 2.0  # times the owner's, which was chosen beside the owner's rate gain
_CUT: Final = 0.75
_BENDING_RAD_S: Final = 35.0  # faster than any loop that is closed across the link
_DEEPEST_CUT: Final = 0.3  # of the owner's gain
# The frequencies at which each loop can cause an oscillation, as multiples of the attitude gain.
_BLAMED: Final = {
    "rate": (1.8, math.inf),
    "attitude": (0.6, 4.0),
    "velocity": (0.0, 2.4),
    "position": (0.0, 2.4),
}


def limits_of(tuning: Tuning) -> Limits:
    """Return what the user's parameters allow. A gain that does not adapt stays as it is."""
    own = fixed_gains(tuning)

    def bound(loop: str, axis: int, is_upper: bool) -> Pid:
        law, fixed = tuning.loop(loop).law, own[loop][axis]
        if not (law.enabled and law.mask.p[axis]) or (law.is_offset and not is_upper):
            return fixed  # taking gain from PX4's own loop across the link can feed an oscillation
        free = math.inf if is_upper else 0.0
        return Pid(
            max(law.gain_max[axis] or math.inf, fixed.p) if is_upper else 0.0,
            free if law.mask.i[axis] else fixed.i,
            free if law.mask.d[axis] and law.regressors == "scaled" else fixed.d,
        )

    low = gain_set(lambda loop, axis: bound(loop, axis, False))
    high = gain_set(lambda loop, axis: bound(loop, axis, True))
    return Limits(low, high, own, tuning.learning.disturbance)


def without_model(tuning: Tuning) -> Design:
    own, high = fixed_gains(tuning), limits_of(tuning).high

    def top(loop: str, axis: int) -> Pid:
        fixed = own[loop][axis]
        # No rate gain suits every frame, and `identify` must know the gains that flew.
        if loop == "rate" or tuning.learning.probing_flight:
            return fixed
        p = min(_CONSTANT[loop][axis], _MOST_ATTITUDE * fixed.p if loop == "attitude" else math.inf)
        return lesser(greater(fixed, Pid(p, 0.1 * p * p * (fixed.i > 0.0))), high[loop][axis])

    return Design(gain_set(top), {loop: [_RATIOS[loop]] * 3 for loop in LOOPS}, (0.0, 0.0), [])


class Ceiling:
    """`gains` and `observer` are the design's, less what oscillations have taken."""

    def __init__(self, tuning: Tuning) -> None:
        self._limits = limits_of(tuning)
        self.own = fixed_gains(tuning)
        self._caps = gain_set(lambda _, __: Pid(math.inf, math.inf, math.inf))
        self._observer_caps = [math.inf, math.inf]
        self.design = without_model(tuning)
        self.gains = self.design.gains
        self.observer = [0.0, 0.0]

    def retune(self, tuning: Tuning) -> None:
        self._limits, self.own = limits_of(tuning), fixed_gains(tuning)
        self.follow(self.design if self.design.axes else without_model(tuning), False)

    def follow(self, design: Design, is_new_aircraft: bool) -> None:
        """A new model accounts for the slow oscillations so far, but not for a frame that bends."""
        if is_new_aircraft:
            for loop in LOOPS[1:]:
                self._caps[loop] = [Pid(math.inf, math.inf, math.inf)] * 3
        self.design = design
        low, caps = self._limits.low, self._caps
        self.gains = gain_set(
            lambda loop, n: greater(lesser(design.gains[loop][n], caps[loop][n]), low[loop][n])
        )
        self.observer = [min(design.observer[n], self._observer_caps[n]) for n in range(2)]

    def lower(self, found: Oscillation, flown: GainSet) -> bool:
        """Lower the ceiling of the loops that can cause it, or else of those outside them. Return
        False if none could be lowered.
        """
        before = (self.gains, self.observer)
        for escalates in (False, True):
            for channel in [ROLL, PITCH] if found.channel <= PITCH else [found.channel]:
                speed = (
                    0.0
                    if channel == THRUST
                    else found.omega / (flown["attitude"][channel].p + 1e-9)
                )
                for loop, axis in places_of(channel):
                    slowest, fastest = _BLAMED[loop]
                    if slowest <= speed and (speed <= fastest or escalates):
                        self._cap(loop, axis, flown[loop][axis], found, speed <= fastest)
            self.follow(self.design, False)
            if before != (self.gains, self.observer):
                return True
        return False

    def _cap(self, loop: str, axis: int, flown: Pid, found: Oscillation, is_blamed: bool) -> None:
        """Only a violent oscillation takes a ceiling below the owner's gains. Lower gains than
        those lose more aircraft to a load or a gust than they save.
        """
        depth = _DEEPEST_CUT if found.is_violent and is_blamed else 1.0
        cap = greater(scaled(flown, _CUT), lesser(scaled(self.own[loop][axis], depth), flown))
        # Gains that ring by themselves may need more, unless it is the frame that bends.
        if cap != flown or (is_blamed and found.omega > _BENDING_RAD_S):
            self._caps[loop][axis] = cap
        if loop == "velocity" and is_blamed and self.design.axes:
            self._observer_caps[axis // 2] = 0.0  # it can pump a slung load

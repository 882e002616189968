"""How far each gain may move in the next step."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Final

from ..cascade.tuning import Tuning
from ..design.gain_set import LOOPS, YAW, GainSet, fixed_gains
from ..design.step_limit import MAX_STEP, limited_step
from ..identification.model import Aircraft, Pid
from ..maths.filters import lag_of

# The tops of PX4's ranges, but for the vertical velocity. A rate gain beyond this saturates the
# motors in ordinary flight.
_MOST_P: Final = {
    "rate": [0.8, 0.8, 0.8],
    "attitude": [12.0, 12.0, 5.0],
    "velocity": [5.0, 5.0, 8.0],
    "position": [2.0, 2.0, 1.5],
}
_MOST_VELOCITY_D: Final = 0.4  # D works against the feedforward, and passes noise on
# In rad/s, horizontally and vertically. A faster horizontal one uses up margin that position and
# velocity P need more, and lets gusts push the aircraft further.
_MOST_OBSERVER: Final = (3.0, 12.0)
SLOWEST_INTEGRAL: Final = 0.15
"""The velocity integrator's corner in rad/s. It must carry a load if the observer is stopped."""


class StepLimits:
    """`low` and `high` bound P, D and the observer, by one step, the user's parameters, the
    ceiling, and what the motors can give. The bounds always include a way down.
    """

    def __init__(
        self,
        flown: GainSet,
        ceiling: GainSet | None,
        aircraft: Aircraft,
        tuning: Tuning,
        level: str,
    ) -> None:
        each = (tuning.rate, tuning.attitude, tuning.velocity, tuning.position)
        self._laws = {loop: own.law for loop, own in zip(LOOPS, each, strict=True)}
        self._owners, self._ceiling, self._aircraft = fixed_gains(tuning), ceiling, aircraft
        self._tuning, self._level = tuning, level
        self.low = replace(flown.changed(self._lowest), observer=(0.0, 0.0))
        high, most = flown.changed(self._highest), ceiling.observer if ceiling else (math.inf,) * 2
        # Horizontally the observer closes no loop around a rigid body, so it may rise faster.
        level_speed = max(MAX_STEP * flown.observer[0], 2.0 * high.loops["velocity"][0].p)
        vertical = max(MAX_STEP * flown.observer[1], flown.loops["velocity"][2].p)
        speeds = (
            min(level_speed, most[0], _MOST_OBSERVER[0]),
            min(vertical, most[1], _MOST_OBSERVER[1]),
        )
        self.high = replace(
            high, observer=speeds if tuning.learning.disturbance else self.low.observer
        )

    def _lowest(self, loop: str, axis: int, flown: Pid) -> Pid:
        own = self._owners.loops[loop][axis]
        if not self._laws[loop].enabled:
            return own
        if loop == "rate" and self._level == "rates":  # nothing is taken from PX4's own loop
            return Pid(max(flown.p / MAX_STEP, own.p), own.i, max(flown.d / MAX_STEP, own.d))
        least_i = min(SLOWEST_INTEGRAL * flown.p / MAX_STEP, own.i) if loop == "velocity" else 0.0
        return Pid(flown.p / MAX_STEP, max(flown.i / MAX_STEP**3, least_i), flown.d / MAX_STEP)

    def _highest(self, loop: str, axis: int, flown: Pid) -> Pid:
        own, law, tuning = self._owners.loops[loop][axis], self._laws[loop], self._tuning
        if not law.enabled:
            return own
        most = min(_MOST_P[loop][axis], law.gain_max[axis] or math.inf)
        if loop == "attitude":
            # A step of about a third of a radian must not ask for more than the motors have.
            effectiveness = self._aircraft.axes()[axis].effectiveness
            most = min(most, math.sqrt(effectiveness * (0.6 if axis == YAW else 1.0)))
        hz = tuning.gyro_derivative_hz if loop == "rate" else tuning.velocity_derivative_hz
        step = limited_step(flown, Pid(math.inf, math.inf, math.inf), lag_of(hz))
        p, d = min(step.p, max(most, own.p)), step.d
        if loop == "velocity":
            d = min(d, max(_MOST_VELOCITY_D, own.d))
        if self._ceiling is not None:
            top = self._ceiling.loops[loop][axis]
            p, d = min(p, top.p), min(d, top.d)
        low = self._lowest(loop, axis, flown)
        return Pid(max(p, low.p), step.i, max(d, low.d))

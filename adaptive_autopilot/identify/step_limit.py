"""The limit on one change of gains, for `identify` and `export`.

A model says nothing about the frequencies that were not measured. There, the only evidence is
that the gains before the step flew, so the loop gain may rise by only part of a usual margin.
"""

from __future__ import annotations

from typing import Final

from ..control.identification.model import Pid
from ..control.maths.vectors import clamp

MAX_STEP: Final = 1.5
"""3.5 dB, which a loop with the usual 6 dB of gain margin survives."""
# An I gain may always rise to this fraction of P, per second: a corner below any loop's crossover.
_SLOW_INTEGRAL: Final = 0.2


def limited_step(flown: Pid, goal: Pid, derivative_lag_s: float, step: float = MAX_STEP) -> Pid:
    """Return the gains nearest to `goal` that are at most `step` times from `flown`.

    D acts through a filter with the time constant `derivative_lag_s`, so at high frequencies it
    is worth a P gain of D over that. This lets a D gain rise from zero, by the part of the step
    that P leaves. The terms may move by different factors, so check the margins of the result.
    """
    p = clamp(goal.p, flown.p / step, flown.p * step) if flown.p > 0.0 else goal.p
    unused = max(flown.p * step - max(p, flown.p), 0.0)
    most_d = max(flown.d * step, flown.d + unused * derivative_lag_s)
    # For the same phase lag at the new crossover, I goes as the square of P.
    most_i = max(flown.i * step * step, _SLOW_INTEGRAL * p)
    least_d = min(flown.d / step, max(flown.d - (step - 1.0) * p * derivative_lag_s, 0.0))
    return Pid(p, min(goal.i, most_i), clamp(goal.d, least_d, most_d), flown.ff)

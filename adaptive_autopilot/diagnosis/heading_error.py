"""The estimated heading is wrong, so the aircraft pushes in another direction than it means to."""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from ..control.maths.vectors import GRAVITY
from ..logs.samples import runs
from ..logs.table import Array
from .fault import Fault
from .motion import STEP_S, Motion, smoothed, steps

_CHECK = "check the heading: calibrate the compass, check its orientation, and keep cables from it"
_OFF_M, _WIDE_M = 0.4, 1.5  # a GPS estimate wanders by the first
_LEAST_TURNS = 1.25
_WIDENS = 1.5
_ROUND = 0.35  # the least radius over the greatest in a turn; a swing passes through the middle
_LEAST_DEG = 35.0  # drag alone turns a slow push by up to 20°
_LEAST_PUSH_M_S2, _COHERENT = 0.4, 0.8
_SHORTEST_S = 3.0
_STEADY_S = (2.0, 6.0)
_STEEPEST_RAD = math.radians(55.0)


def heading_error(motion: Motion) -> Fault | None:
    return _circles(motion) or _turned_push(motion)


def _circles(motion: Motion) -> Fault | None:
    """It circles around its setpoint, ever wider."""
    north, east, _ = (motion.position - motion.position_setpoint).T
    radius = np.hypot(north, east)
    for start, end in runs((radius > _OFF_M) & motion.is_free):
        end = start + int(np.argmax(radius[start:end] > 0.98 * radius[start:end].max())) + 1
        angle = np.unwrap(np.arctan2(east[start:end], north[start:end]))
        turns = abs(angle[-1] - angle[0]) / math.tau
        if turns < _LEAST_TURNS or radius[end - 1] < _WIDE_M:
            continue
        period = round((end - start) / turns)
        first, last = radius[start : start + period // 2], radius[end - period : end]
        moved = np.ptp(motion.position_setpoint[start:end, :2], axis=0).max()
        if (
            last.mean() > _WIDENS * first.mean()
            and min(last.min() / _ROUND, 2.0 * last.max() - moved) > last.max()
        ):
            return Fault(
                "heading-error",
                float(motion.time_s[start]),
                f"it flew circles with a period of {period * STEP_S:.0f} s, which widened to a "
                f"radius of {last.max():.0f} m",
                _CHECK,
                {"period_s": period * STEP_S, "radius_m": float(last.max())},
            )
    return None


def _turned_push(motion: Motion) -> Fault | None:
    """It accelerates at an angle to its tilt. Both are taken as complex numbers, less the wind."""
    roll, pitch, yaw = motion.attitude.T
    lean = np.exp(1j * yaw) * (-np.tan(pitch) + 1j * np.tan(roll) / np.cos(pitch))
    push = smoothed(np.where(motion.tilt < _STEEPEST_RAD, GRAVITY * lean, np.nan), 0.5)
    velocity = smoothed(motion.velocity[:, 0] + 1j * motion.velocity[:, 1], 0.5)
    moving = np.gradient(velocity, STEP_S)
    known = np.isfinite(push + moving)
    if known.sum() < steps(_SHORTEST_S):
        return None
    # Gusts hide a slow push, but a heading that is far off leaves no quick one.
    fits = (_fit(push[known], moving[known], seconds) for seconds in _STEADY_S)
    coherence, degrees = next((each for each in fits if each[0] > _COHERENT), (0.0, 0.0))
    if abs(degrees) <= _LEAST_DEG:
        return None
    return Fault(
        "heading-error",
        float(motion.time_s[0]),
        f"the estimated heading is {abs(degrees):.0f}° too far {'right' if degrees > 0 else 'left'}"
        ", as the direction in which its tilt moves it shows",
        _CHECK,
        {"heading_error_deg": degrees, "coherence": float(coherence)},
    )


def _fit(push: Array, moving: Array, steady_s: float) -> tuple[float, float]:
    """Return the coherence and the angle, without what lasts longer than `steady_s`."""
    pushed, moved = (each - uniform_filter1d(each, steps(steady_s)) for each in (push, moving))
    both, power = (pushed * moved.conj()).sum(), (np.abs(pushed) ** 2).sum()
    if power * STEP_S < _SHORTEST_S * _LEAST_PUSH_M_S2**2:
        return 0.0, 0.0
    return abs(both) / math.sqrt(power * (np.abs(moved) ** 2).sum() + 1e-30), math.degrees(
        np.angle(both)
    )

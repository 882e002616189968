"""Feedforward through the model: what makes the reference's acceleration come about on time."""

from __future__ import annotations

from typing import Final

from ..cascade.signals import Preview, Reference
from ..maths.filters import Slope
from ..maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    clamp_each,
    dot,
    mul,
    scale,
    sub,
)

_MOST_BEND: Final = 0.5  # more would make the attitude overshoot at each change of the jerk
_LONGEST_LEAD_S: Final = 0.8
_EXTRAPOLATED: Final = 0.35  # of the lead
_SMOOTHING_S: Final = 0.03
_EASE_S: Final = 0.3
# A reference whose jerk changes within this time is noise, as from a vision system.
_NOISE_S: Final = 0.15
_NOISE_MEMORY_S: Final = 3.0
_SMOOTH: Final = 0.4  # the fraction of the jerk's power that is that fast in a planned trajectory
_ROUGH: Final = 0.6
_NOISY_LAG_S: Final = 0.5


class Jerk:
    """The reference's jerk. It fades out if it is mostly noise, which a lead would amplify."""

    def __init__(self) -> None:
        self.trust = 1.0
        self._slope = Slope()
        self._slow = ZERO
        self._power = self._fast_power = 0.0

    def update(self, acceleration: Vec3, stamp_us: int, dt: float) -> Vec3:
        jerk = self._slope.update(acceleration, stamp_us, _SMOOTHING_S)
        fast, share = sub(jerk, self._slow), dt / (_NOISE_MEMORY_S + dt)
        self._slow = add_scaled(self._slow, fast, dt / (_NOISE_S + dt))
        self._power += (dot(jerk, jerk) - self._power) * share
        self._fast_power += (dot(fast, fast) - self._fast_power) * share
        roughness = self._fast_power / (self._power + 1.0)
        self.trust = clamp((_ROUGH - roughness) / (_ROUGH - _SMOOTH), 0.0, 1.0)
        return scale(jerk, self.trust)


class ModelFeedforward:
    def __init__(self) -> None:
        self._reference = Reference(ZERO)  # the last one, smoothed if it is noisy
        self._jerk = Jerk()
        self._lead = ZERO

    def update(
        self,
        reference: Reference,
        preview: Preview | None,
        stamp_us: int,
        lags: Vec3,
        rate_lag: float,
        drag: float,
        damping: Vec3,
        dt: float,
    ) -> Vec3:
        """Return what to ask for beyond the reference's acceleration.

        The velocity loop's D term, whose gains are `damping`, would take its share away; drag
        would take some; and the attitude loop and the motors would bring it `lags` late. So it asks
        for the acceleration that is due by then. Without a preview that is extrapolated, but not
        all the way, since the attitude overshoots at each change of the jerk.
        """
        lead = clamp_each(lags, (_LONGEST_LEAD_S, _LONGEST_LEAD_S, _LONGEST_LEAD_S))
        lead = self._lead = add_scaled(self._lead, sub(lead, self._lead), dt / (_EASE_S + dt))
        now, air = reference.acceleration, (drag, drag, 0.0)
        if preview is None:
            jerk = self._jerk.update(now, stamp_us, dt)
            reference = self._smoothed(reference, dt)
            now = reference.acceleration
            due = add_scaled(now, mul(lead, jerk), _EXTRAPOLATED)
        else:
            near, far, step_s = preview.near, preview.far, preview.step_s
            due = (
                _ahead(now[0], near[0], far[0], lead[0] / step_s, rate_lag / step_s),
                _ahead(now[1], near[1], far[1], lead[1] / step_s, rate_lag / step_s),
                _ahead(now[2], near[2], far[2], lead[2] / step_s, 0.0),
            )
        self._reference = reference
        needed = add(mul(air, add(reference.velocity, mul(lead, now))), sub(due, now))
        # PX4 tilts as if thrust were the weight; in a climb it is more.
        extra = clamp(now[2] / (GRAVITY - min(now[2], 0.5 * GRAVITY)), -0.5, 0.5)
        return add(needed, mul(add(damping, (extra, extra, 0.0)), now))

    def _smoothed(self, reference: Reference, dt: float) -> Reference:
        lag_s, last = _NOISY_LAG_S * (1.0 - self._jerk.trust), self._reference
        if lag_s == 0.0 or dt <= 0.0:
            return reference
        share = dt / (lag_s + dt)
        return Reference(
            reference.position,
            add_scaled(last.velocity, sub(reference.velocity, last.velocity), share),
            add_scaled(last.acceleration, sub(reference.acceleration, last.acceleration), share),
        )


def _ahead(now: float, near: float, far: float, lag: float, inner_lag: float) -> float:
    """Invert the loop 1 / (1 + lag s + lag inner_lag s²). Both lags are in steps of the preview.

    The first difference is half a step ahead, which already covers that much of the inner lag.
    """
    bend = lag * clamp(inner_lag - 0.5, 0.0, _MOST_BEND)
    return now + lag * (near - now) + bend * (far - 2.0 * near + now)

"""Notices that the aircraft is no longer the one that was identified."""

from __future__ import annotations

import math
from typing import Final

from ..maths.filters import TwoLags
from ..maths.vectors import ZERO, Vec3, add_scaled, dot, sub
from .model import Aircraft
from .motion import Motion

_THRUST_CHANGE: Final = 0.08  # as a fraction; a battery takes minutes to lose this much
_PER_SPEED: Final = 0.015  # more of it for each m/s, since drag carries or weighs on the aircraft
_TRIM_CHANGE: Final = 0.012  # of normalised torque
_MANOEUVRE_RAD_S2: Final = 2.0  # that the model may fail to account for
_SAMPLE_CHANGE: Final = 1.4
_TRIM_RAD_S: Final = 2.0
_USUAL_TRIM_S: Final = 8.0
_SETTLING_TRIM_S: Final = 0.5
_WANDER_S: Final = 3.0
_NEWS: Final = 3.0  # standard deviations


class Scatter:
    """How far a signal usually wanders, as it does in gusts or under a swinging load."""

    def __init__(self) -> None:
        self._mean = ZERO
        self._time = self._recent = self._variance = 0.0

    def update(self, sample: Vec3, dt: float) -> float:
        """Return the distance beyond which a move is news. It lags, so that a step is."""
        self._time += dt
        away = sub(sample, self._mean)
        self._mean = add_scaled(self._mean, away, dt / min(self._time, _WANDER_S))
        if self._time > dt:
            self._recent += (dot(away, away) - self._recent) * dt / _WANDER_S
        self._variance += (self._recent - self._variance) * dt / min(self._time, _USUAL_TRIM_S)
        return _NEWS * math.sqrt(self._variance)


class ChangeDetector:
    """A load shows in the hover thrust, damage in the trim, and a failing link in its rate."""

    def __init__(self, on_board_p: float) -> None:
        """`on_board_p` is the gain of PX4's own rate loop, or 0 if that does not run."""
        self._on_board_p = on_board_p
        self._trim = self._usual_trim = ZERO
        self._smoothing = TwoLags()
        self._sample_s = self._hover = 0.0
        self._trim_scatter, self._hover_scatter = Scatter(), Scatter()

    def update(
        self, aircraft: Aircraft, motion: Motion, torque: Vec3, settling: bool, dt: float
    ) -> str:
        """Return what has changed, or nothing. While `settling`, all is taken as usual."""
        turning = motion.angular_acceleration
        # PX4's loop sees the rate sooner than this node, which therefore overrates the torque.
        late = self._on_board_p * aircraft.link_delay
        used = (
            turning[0] * (1.0 / aircraft.roll.effectiveness + late),
            turning[1] * (1.0 / aircraft.pitch.effectiveness + late),
            0.0,
        )
        self._trim = self._smoothing.update(sub(torque, used), (_TRIM_RAD_S, _TRIM_RAD_S, 0.0), dt)
        moved = sub(self._trim, self._usual_trim)
        memory_s = _SETTLING_TRIM_S if settling else _USUAL_TRIM_S
        self._usual_trim = add_scaled(self._usual_trim, moved, dt / memory_s)
        hover = motion.hover_thrust(aircraft.thrust.effectiveness)
        trim_scatter = self._trim_scatter.update(self._trim, dt)
        hover_scatter = self._hover_scatter.update((hover, 0.0, 0.0), dt)
        if settling or self._hover == 0.0:
            self._sample_s = motion.sample_s
            self._hover += (hover - self._hover) * (dt / _SETTLING_TRIM_S if self._hover else 1.0)
            return ""
        share = _THRUST_CHANGE + _PER_SPEED * motion.speed
        if abs(hover - self._hover) > max(share * self._hover, hover_scatter):
            return f"its hover thrust went from {self._hover:.2f} to {hover:.2f}"
        allowed = _TRIM_CHANGE + _MANOEUVRE_RAD_S2 / aircraft.roll.effectiveness
        if math.hypot(moved[0], moved[1]) > max(allowed, trim_scatter):
            return "it needs another torque to stay level"
        if motion.sample_s > _SAMPLE_CHANGE * self._sample_s > 0.0:
            return f"its odometry slowed to {1.0 / motion.sample_s:.0f} Hz"
        return ""

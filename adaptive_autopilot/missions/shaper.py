"""A reference that pursues a target within speed, acceleration and jerk limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Final

from ..control.maths.vectors import ZERO, Vec3, add, add_scaled, clamp, dot, norm, scale, sub
from .target import ACCELERATION, POSITION, Target

_STEP_S: Final = 0.0201
# Near the target it is a third-order Bessel filter with this delay.
_DELAY_S: Final = 0.25
_ESTIMATED_DELAY_S: Final = 0.35  # more, where the motion is an estimate that jitter moves
_BRAKING: Final = 0.95  # the fraction of each limit that braking is planned with
# Positions that move faster with no velocity given raise the limits in step, as PX4's own linear
# loop would. Otherwise the room kept for braking would leave the vehicle further behind than there.
_GENTLE_M_S: Final = 0.8
_CALMING_S: Final = 8.0
_AGILE_PER_S: Final = 2.5  # jerk to keep up with a target that accelerates hard, for each m/s²


@dataclass(frozen=True)
class Bounds:
    """The first three shape steps; a target's own motion may exceed them, up to the `top` ones.

    A pair is for motion along the first axis, and against it.
    """

    speed: tuple[float, float]
    acceleration: float
    jerk: float
    top_speed: tuple[float, float]
    top_acceleration: float


def _within(vector: Vec3, limit: float) -> Vec3:
    size = norm(vector)
    return vector if size <= limit else scale(vector, limit / size)


def _top(bounds: Bounds, velocity: Vec3) -> float:
    return bounds.top_speed[0] if velocity[0] >= 0.0 else bounds.top_speed[1]


def _braking(velocity: Vec3, acceleration: Vec3, most: float, jerk: float) -> tuple[Vec3, float]:
    """Return the way to rest, and by how much a unit more of acceleration lengthens it."""
    easing = norm(acceleration) / jerk
    drift = add_scaled(scale(velocity, easing), acceleration, easing * easing / 3.0)
    coasting = add_scaled(velocity, acceleration, 0.5 * easing)
    if norm(coasting) < 1e-9:
        return drift, 0.0
    along = scale(coasting, 1.0 / norm(coasting))
    v, a = dot(velocity, along), dot(acceleration, along)
    peak = math.sqrt(max(jerk * v + 0.5 * a * a, 1e-12))
    peak = max(min(peak, most), -a)
    rise, fall = (a + peak) / jerk, peak / jerk
    before, after = v + rise * (a - 0.5 * jerk * rise), 0.5 * peak * fall
    hold = max(before - after, 0.0) / peak
    way = rise * (v + rise * (0.5 * a - jerk * rise / 6.0))
    way += 0.5 * (before + after) * hold + after * fall / 3.0
    leverage = rise * (0.5 * rise + hold + 0.5 * fall)
    return add_scaled(drift, along, way - dot(drift, along)), leverage


class Shaper:
    """It steers the point at which it could come to rest, relative to the target, onto the target.
    So a step is not overshot, and a target that is smooth is matched without lag.
    """

    def __init__(self, position: Vec3, velocity: Vec3, bounds: Bounds, target: Target) -> None:
        self.position = position
        self.velocity = velocity
        self.acceleration = ZERO
        self.target = target
        self._bounds = bounds
        self._brisk = 1.0

    def shift(self, jump: Vec3) -> None:
        self.position = add(self.position, jump)
        self.target.shift(jump)

    def leash(self, vehicle: Vec3, length: float) -> None:
        """A velocity names no place, so its integral must not run away from the vehicle."""
        target = self.target
        if target.kind == ACCELERATION or (target.kind != POSITION and norm(target.velocity) > 0.0):
            self.position = add(vehicle, _within(sub(self.position, vehicle), length))

    def stopping_point(self) -> Vec3:
        """Return where braking now would end, but not past a position that is standing still."""
        bounds, target = self._bounds, self.target
        seconds = norm(self.velocity) / bounds.acceleration + bounds.acceleration / bounds.jerk
        ahead = scale(self.velocity, 0.5 * seconds)
        if target.kind == POSITION and norm(target.velocity) == 0.0:
            ahead = _within(ahead, norm(sub(target.position, self.position)))
        return add(self.position, ahead)

    def advance(self, dt: float) -> None:
        pace = self.target.pace if norm(self.target.velocity) == 0.0 else 0.0
        if self.target.motion.trust > 0.0:  # such a stream may stop without warning
            pace = norm(self.target.velocity)
        self._brisk = max(max(self._brisk * (1.0 - dt / _CALMING_S), pace / _GENTLE_M_S), 1.0)
        steps = math.ceil(dt / _STEP_S)
        for _ in range(steps):
            h, jerk, acceleration = dt / steps, self._jerk(), self.acceleration
            mean = add_scaled(add_scaled(self.velocity, acceleration, h / 2.0), jerk, h * h / 6.0)
            self.position = add_scaled(self.position, mean, h)
            self.velocity = add_scaled(self.velocity, add_scaled(acceleration, jerk, h / 2.0), h)
            self.acceleration = add_scaled(acceleration, jerk, h)
            self.target.advance(h)

    def _jerk(self) -> Vec3:
        bounds, target = self._bounds, self.target
        speeding, jerk = target.acceleration, target.jerk
        wanted = self.velocity if target.kind == ACCELERATION else target.velocity
        if norm(wanted) > _top(bounds, wanted) and dot(wanted, speeding) >= 0.0:
            speeding = jerk = ZERO
        if norm(speeding) > bounds.top_acceleration:
            speeding, jerk = _within(speeding, bounds.top_acceleration), ZERO
        # From here on, accelerations are relative to the target's.
        excess = sub(self.acceleration, speeding)
        most = min(self._brisk * bounds.acceleration, 0.5 * bounds.top_acceleration)
        most = clamp(bounds.acceleration, most, bounds.top_acceleration)
        sharpest = max(self._brisk * bounds.jerk, 1.5 * norm(jerk))
        sharpest = max(sharpest, _AGILE_PER_S * norm(speeding))
        delay = _DELAY_S + _ESTIMATED_DELAY_S * target.motion.trust
        lag = 0.4 * delay + norm(excess) / (2.0 * _BRAKING * sharpest)
        if target.kind == POSITION:
            closing = sub(self.velocity, target.velocity)
            ahead, leverage = _braking(closing, excess, _BRAKING * most, _BRAKING * sharpest)
            lead = 0.4 * delay * delay
            ahead = add_scaled(add_scaled(ahead, closing, delay), excess, lead)
            miss = sub(sub(target.position, self.position), ahead)
            push = add_scaled(excess, miss, 1.0 / (lead + leverage))
            closing = add_scaled(closing, push, lag)
            speed = bounds.speed[0 if closing[0] >= 0.0 else 1]
            wanted = add(wanted, _within(closing, max(speed, target.pace + 0.5 * speed)))
        push = scale(sub(_within(wanted, _top(bounds, wanted)), self.velocity), 1.0 / lag)
        push = _within(push, max(most, 1.3 * target.surplus))
        change = sub(_within(add(speeding, push), bounds.top_acceleration), self.acceleration)
        return add(jerk, _within(scale(change, 6.0 / delay), sharpest))

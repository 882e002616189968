"""Smooth moves within speed, acceleration and jerk limits.

A move is a path of constant-velocity pieces, averaged over two sliding windows. The first turns
each jump in velocity into a ramp, and the second rounds the ramp. Averaging never raises the speed,
and a straight leg comes out as the usual seven-phase S-curve.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..control.maths.vectors import ZERO, Vec3, add, add_scaled, norm, scale, sub


@dataclass(frozen=True)
class MoveLimits:
    speed: float
    climb_speed: float
    descent_speed: float
    acceleration: float
    jerk: float


class Move:
    """`sample` sets `position`, `velocity` and `acceleration`; its times must not go back."""

    def __init__(
        self, start: Vec3, velocity: Vec3, jumps: Sequence[tuple[float, Vec3]], limits: MoveLimits
    ) -> None:
        """Start at `velocity`, and change it by each of `jumps` from that jump's time on."""
        ramp, rounding = _windows(jumps, limits)
        self._knots = _jerk_steps(jumps, ramp, rounding)
        self.duration = self._knots[-1][0] if self._knots else 0.0
        self.position = start
        self.velocity = velocity
        self.acceleration = ZERO
        self.time = 0.0
        self._jerk = ZERO
        self._next = 0

    def sample(self, time: float) -> None:
        while self._next < len(self._knots) and self._knots[self._next][0] <= time:
            at, step = self._knots[self._next]
            self._advance(at)
            self._jerk = add(self._jerk, step)
            self._next += 1
            if self._next == len(self._knots):  # leave no rounding error to be integrated for ever
                self._jerk = self.acceleration = ZERO
                if norm(self.velocity) < 1e-6:
                    self.velocity = ZERO
        self._advance(time)

    def acceleration_in(self, ahead_s: float) -> Vec3:
        """Return the acceleration this long after the last sample."""
        found, end = add_scaled(self.acceleration, self._jerk, ahead_s), self.time + ahead_s
        knots, number = self._knots, self._next
        while number < len(knots) and knots[number][0] < end:
            found = add_scaled(found, knots[number][1], end - knots[number][0])
            number += 1
        return found

    def _advance(self, time: float) -> None:
        h, jerk, acceleration = time - self.time, self._jerk, self.acceleration
        mean = add_scaled(add_scaled(self.velocity, acceleration, h / 2.0), jerk, h * h / 6.0)
        self.position = add_scaled(self.position, mean, h)
        self.velocity = add_scaled(self.velocity, add_scaled(acceleration, jerk, h / 2.0), h)
        self.acceleration = add_scaled(acceleration, jerk, h)
        self.time = time


def through(points: Sequence[Vec3], limits: MoveLimits) -> tuple[Move, list[float]]:
    """Return the move from rest at the first point to rest at the last, rounding those between,
    and the time at which each later point's corner begins.
    """
    pieces = [sub(points[i + 1], points[i]) for i in range(len(points) - 1)]
    length = sum(norm(piece) for piece in pieces)
    speed = limits.speed
    # A short path never reaches cruise speed: slow down until there is room to start and stop.
    while length > 1e-6 and length < speed * sum(_windows([(0.0, (speed, 0.0, 0.0))], limits)):
        speed *= 0.9
    jumps: list[tuple[float, Vec3]] = []
    corners: list[float] = []
    time, previous = 0.0, ZERO
    for piece in pieces:
        if norm(piece) > 1e-6:
            seconds = max(
                norm(piece) / speed, -piece[2] / limits.climb_speed, piece[2] / limits.descent_speed
            )
            velocity = scale(piece, 1.0 / seconds)
            jumps.append((time, sub(velocity, previous)))
            time, previous = time + seconds, velocity
        corners.append(time)
    jumps.append((time, scale(previous, -1.0)))
    return Move(points[0], ZERO, jumps, limits), corners


def towards(start: Vec3, velocity: Vec3, final_velocity: Vec3, limits: MoveLimits) -> Move:
    """Return the move that changes to `final_velocity`, and keeps it."""
    return Move(start, velocity, [(0.0, sub(final_velocity, velocity))], limits)


def _windows(jumps: Sequence[tuple[float, Vec3]], limits: MoveLimits) -> tuple[float, float]:
    """Return the two windows, widened until jumps that overlap keep the limits too."""
    largest = max(max(norm(jump) for _, jump in jumps), 1e-6)
    peak = min(limits.acceleration, (largest * limits.jerk) ** 0.5)
    ramp, rounding = largest / peak, peak / limits.jerk
    while len(jumps) > 1 and not _within(_jerk_steps(jumps, ramp, rounding), limits):
        ramp *= 1.1
        rounding *= 1.1
    return ramp, rounding


def _jerk_steps(
    jumps: Sequence[tuple[float, Vec3]], ramp: float, rounding: float
) -> list[tuple[float, Vec3]]:
    edges = ((0.0, 1.0), (rounding, -1.0), (ramp, -1.0), (ramp + rounding, 1.0))
    return sorted(
        (time + delay, scale(jump, sign / (ramp * rounding)))
        for time, jump in jumps
        if norm(jump) > 1e-9
        for delay, sign in edges
    )


def _within(knots: list[tuple[float, Vec3]], limits: MoveLimits) -> bool:
    time, jerk, acceleration = 0.0, ZERO, ZERO
    for at, step in knots:
        acceleration = add_scaled(acceleration, jerk, at - time)
        if at - time > 1e-9 and (
            norm(jerk) > limits.jerk * 1.000001
            or norm(acceleration) > limits.acceleration * 1.000001
        ):
            return False
        time, jerk = at, add(jerk, step)
    return True

"""Turns a placed mission into a reference, one leg at a time."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Final

from ..control.cascade.signals import Preview, Reference
from ..control.maths.rotations import wrap_angle
from ..control.maths.vectors import ZERO, Vec3, horizontal_norm, norm, sub
from ..parameters.settings import Settings
from .mission import Waypoint
from .pace import TravelPace, TurnPace
from .trajectory import Move, MoveLimits, through, towards

_NEEDS_HEADING_M: Final = 1.0
_PREVIEW_STEP_S: Final = 0.2  # about the lag of a usual attitude loop
_LEAST_CLIMB_M: Final = 1.0  # from ground that lies higher than the take-off point


def move_limits(settings: Settings) -> MoveLimits:
    return MoveLimits(
        settings.number("mission.speed_m_s"),
        settings.number("mission.climb_speed_m_s"),
        settings.number("mission.descent_speed_m_s"),
        settings.number("mission.acceleration_m_s2"),
        settings.number("mission.jerk_m_s3"),
    )


def turn_limits(settings: Settings) -> MoveLimits:
    rate = math.radians(settings.number("mission.yaw_rate_deg_s"))
    return MoveLimits(rate, rate, rate, 2.0 * rate, 8.0 * rate)


class Effort:
    """How hard the loops work to follow the reference."""

    def __init__(self) -> None:
        self.is_limited = False  # in tilt or thrust
        self.yaw_torque = self.yaw_rate = 0.0


class Navigator:
    """During a leg the reference waits only for a vehicle that is at its limits."""

    def __init__(
        self, waypoints: tuple[Waypoint, ...], start: Reference, settings: Settings
    ) -> None:
        first = waypoints[0].position_ned_m
        climb = Waypoint((start.position[0], start.position[1], first[2]), start.yaw)
        self._route = (climb, *waypoints)
        self._target = climb
        self._limits = move_limits(settings)
        self._yaw_limits = turn_limits(settings)
        self._radius = settings.number("mission.acceptance_radius_m")
        self._yaw_tolerance = math.radians(settings.number("mission.acceptance_yaw_deg"))
        self._landing_speed = settings.number("mission.landing_speed_m_s")
        self._duration = settings.number("mission.duration_s")
        self.reference = start
        self.index = 0  # of the waypoint being flown to, counted from 1; 0 is the first climb
        self.finished = False
        self.stops_over = False  # it has reached a waypoint that lands, and waits for `climb`
        self.waited = 0.0  # for the vehicle, at the current waypoint
        self.travel, self.turning = TravelPace(), TurnPace()
        self.effort = Effort()
        self._slows_down = settings.flag("mission.slows_down")
        self._flown = self._held = 0.0
        self._via: tuple[Vec3, ...] = ()
        self._corners: list[float] = []
        self._on_leg = False
        self._running = True
        self._move = towards(start.position, start.velocity, ZERO, self._limits)
        self._turn = towards((start.yaw, 0.0, 0.0), ZERO, ZERO, self._yaw_limits)

    def update(self, position: Vec3, yaw: float, dt: float) -> None:
        """Advance `reference`, given where the vehicle is."""
        move, turn, travel, turning = self._move, self._turn, self.travel, self.turning
        effort, slows = self.effort, self._slows_down and self._on_leg
        self._flown += dt
        travel.update(sub(move.position, position), move.velocity, slows and effort.is_limited, dt)
        behind = wrap_angle(turn.position[0] - yaw) * slows
        turning.update(behind, effort.yaw_rate, turn.velocity[0], effort.yaw_torque, dt)
        move.sample(travel.time)
        turn.sample(turning.time)
        self.reference = Reference(
            move.position,
            travel.velocity(move.velocity),
            travel.acceleration(move.acceleration, move.velocity),
            wrap_angle(turn.position[0]),
            turn.velocity[0] * turning.value,
        )
        if self._running and travel.time >= move.duration and turning.time >= turn.duration:
            if self._on_leg:
                self._wait(position, yaw, dt)
            else:
                self._begin_leg()

    def preview(self) -> Preview:
        move, travel, step_s = self._move, self.travel, _PREVIEW_STEP_S
        near = move.acceleration_in(step_s * travel.value)
        far = move.acceleration_in(2.0 * step_s * travel.value)
        return Preview(
            step_s,
            travel.acceleration(near, move.velocity),
            travel.acceleration(far, move.velocity),
        )

    def pause(self) -> None:
        if self._on_leg:
            passed = sum(corner <= self.travel.time for corner in self._corners)
            self._via = self._via[passed:]
        self._change_velocity(ZERO)

    def resume(self) -> None:
        self._running = True

    def descend(self, start: Vec3 | None = None) -> None:
        """Stop, and sink without end: the ground's height is not known well enough to aim for."""
        if start is not None:
            self.reference = Reference(start, yaw=self.reference.yaw)
        self._change_velocity((0.0, 0.0, self._landing_speed))

    def climb(self, start: Reference) -> None:
        """Go on after a stop on the ground: straight up to the next waypoint's height."""
        north, east, down = start.position
        height = min(self._route[self.index + 1].position_ned_m[2], down - _LEAST_CLIMB_M)
        self._target, self._via = Waypoint((north, east, height), start.yaw), ()
        self.reference, self.stops_over, self._held = start, False, 0.0
        self._change_velocity(ZERO)
        self.resume()

    def _change_velocity(self, velocity: Vec3) -> None:
        now = self.reference
        self._running = self._on_leg = False
        turning = (now.yaw_rate / self.turning.value, 0.0, 0.0)
        self._start(
            towards(now.position, now.velocity, velocity, self._limits),
            towards((now.yaw, 0.0, 0.0), turning, ZERO, self._yaw_limits),
        )

    def _start(self, move: Move, turn: Move) -> None:
        self._move, self._turn = move, turn
        self.travel.time = self.turning.time = self.waited = 0.0
        self.travel.restart()

    def _begin_leg(self) -> None:
        waypoint, now = self._target, self.reference
        points = (now.position, *self._via, waypoint.position_ned_m)
        limits = replace(self._limits, speed=waypoint.speed_m_s or self._limits.speed)
        move, self._corners = through(points, limits)
        yaw = waypoint.yaw_rad
        if yaw is None:
            travel = sub(points[-1], points[0])
            far = horizontal_norm(travel) > _NEEDS_HEADING_M
            yaw = math.atan2(travel[1], travel[0]) if far else now.yaw
        headings = ((now.yaw, 0.0, 0.0), (now.yaw + wrap_angle(yaw - now.yaw), 0.0, 0.0))
        self._start(move, through(headings, self._yaw_limits)[0])
        self._on_leg = True

    def _wait(self, position: Vec3, yaw: float, dt: float) -> None:
        waypoint = self._target
        if self._held == 0.0 and (
            norm(sub(waypoint.position_ned_m, position)) > (waypoint.radius_m or self._radius)
            or abs(wrap_angle(self.reference.yaw - yaw)) > self._yaw_tolerance
        ):
            self.waited += dt
            return
        self._held += max(dt, 1e-9)
        if self._held < waypoint.hold_s:
            return
        if self.index + 1 < len(self._route):
            if waypoint.lands:
                self.stops_over = True
                return
            self.index += 1
        elif self._flown < self._duration:
            self.index = 1
        else:
            self.finished = True
            return
        self._held = 0.0
        self._target = self._route[self.index]
        self._via = self._target.via_ned_m
        self._begin_leg()

"""Turns the user's setpoints into a complete, smooth reference."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.maths.rotations import wrap_angle, yaw_of
from ..control.maths.vectors import GRAVITY, ZERO, Vec3
from ..parameters.settings import Settings
from .navigator import move_limits, turn_limits
from .shaper import Bounds, Shaper
from .target import POSITION, Target

_LEASH_M: Final = 1.0
_LEASH_RAD: Final = 0.5
_DRIFT_M_S: Final = 0.1
_DRIFT_RAD_S: Final = 0.03
_TOP_VERTICAL: Final = 0.7 * GRAVITY
_TOP_TURNING: Final = 20.0  # rad/s²


def _level(vector: Vec3) -> Vec3:
    return (vector[0], vector[1], 0.0)


def _alone(value: float) -> Vec3:
    return (value, 0.0, 0.0)


class Follower:
    """As in PX4, the horizontal axes go together, and the height and the yaw each by itself."""

    def __init__(self, start: Reference, settings: Settings) -> None:
        move, turn = move_limits(settings), turn_limits(settings)
        fastest = settings.number("limits.horizontal_speed_m_s")
        level = Bounds(
            (move.speed, move.speed),
            move.acceleration,
            move.jerk,
            (fastest, fastest),
            GRAVITY * math.tan(math.radians(settings.number("limits.tilt_deg"))),
        )
        vertical = Bounds(
            (move.descent_speed, move.climb_speed),
            move.acceleration,
            move.jerk,
            (
                settings.number("limits.descent_speed_m_s"),
                settings.number("limits.climb_speed_m_s"),
            ),
            _TOP_VERTICAL,
        )
        fastest = math.radians(settings.vector("limits.rates_deg_s")[2])
        heading = Bounds(
            (turn.speed, turn.speed), turn.acceleration, turn.jerk, (fastest, fastest), _TOP_TURNING
        )
        north, _, down = settings.vector("gains.position.p")
        turning = Target(_DRIFT_RAD_S, settings.vector("gains.attitude.p")[2])
        self._estimates = settings.flag("external.estimate_velocity")
        place, velocity = start.position, start.velocity
        self._level = Shaper(_level(place), _level(velocity), level, Target(_DRIFT_M_S, north))
        self._down = Shaper(
            _alone(place[2]), _alone(velocity[2]), vertical, Target(_DRIFT_M_S, down)
        )
        self._yaw = Shaper(_alone(start.yaw), ZERO, heading, turning)

    def take(
        self, setpoint: Reference, interval: float = 0.0, age: float = 0.0, is_path: bool = False
    ) -> None:
        """Take a valid setpoint, in which NaN leaves a quantity free. A path without velocities has
        corners and a sudden end, so its motion is not estimated.
        """
        for shaper in (self._level, self._down, self._yaw):
            shaper.target.estimates = self._estimates and not is_path
        position, velocity, speeding = setpoint.position, setpoint.velocity, setpoint.acceleration
        self._level.target.take(_level(position), _level(velocity), _level(speeding), interval, age)
        self._down.target.take(
            _alone(position[2]), _alone(velocity[2]), _alone(speeding[2]), interval, age
        )
        heading, last = self._yaw, self._yaw.target.asked[0]
        # The short way round, but with no jump while a stream is less than a turn ahead.
        yaw = last + wrap_angle(setpoint.yaw - last)
        if heading.target.kind != POSITION or abs(yaw - heading.position[0]) > math.pi:
            yaw = heading.position[0] + wrap_angle(setpoint.yaw - heading.position[0])
        rate = 0.0 if math.isnan(setpoint.yaw_rate) else setpoint.yaw_rate
        heading.target.take(_alone(yaw), _alone(rate), ZERO, interval, age)

    def shift(self, jump: Vec3, yaw_jump: float) -> None:
        self._level.shift(_level(jump))
        self._down.shift(_alone(jump[2]))
        self._yaw.shift(_alone(yaw_jump))

    def advance(self, state: State, dt: float) -> Reference:
        level, down, heading = self._level, self._down, self._yaw
        level.advance(dt)
        down.advance(dt)
        heading.advance(dt)
        level.leash(_level(state.position), _LEASH_M)
        down.leash(_alone(state.position[2]), _LEASH_M)
        yaw = heading.position[0]
        heading.leash(_alone(yaw + wrap_angle(yaw_of(state.attitude) - yaw)), _LEASH_RAD)
        return Reference(
            (level.position[0], level.position[1], down.position[0]),
            (level.velocity[0], level.velocity[1], down.velocity[0]),
            (level.acceleration[0], level.acceleration[1], down.acceleration[0]),
            wrap_angle(heading.position[0]),
            heading.velocity[0],
        )

    def asked(self) -> Reference:
        """Return the position and yaw that were sent, or the reference's where none was."""
        level, down, heading = _asked(self._level), _asked(self._down), _asked(self._yaw)
        return Reference((level[0], level[1], down[0]), yaw=wrap_angle(heading[0]))

    def stopping_point(self) -> Vec3:
        north, east, _ = self._level.stopping_point()
        return (north, east, self._down.stopping_point()[0])


def _asked(shaper: Shaper) -> Vec3:
    return shaper.target.asked if shaper.target.kind == POSITION else shaper.position

"""Leaving and meeting the ground.

PX4's `landed` flag cannot serve: it clears before lift-off, is set only after thrust has been cut,
and is not bridged before 1.16.
"""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import State
from ..control.maths.rotations import body_down
from ..control.maths.vectors import GRAVITY, Vec3, dot, sub
from ..errors import InputError
from ..messages import GeoPoint
from ..missions.mission import Mission
from ..missions.placement import place
from ..parameters.settings import Settings

_RETRY_S: Final = 1.0
_IDLE_S: Final = 1.0  # for the motors to start, as COM_SPOOLUP_TIME
_RAMP_PER_S: Final = 0.35
_SHORTEST_RAMP_S: Final = 1.25  # to the hover thrust
_LIFT_OFF_M_S: Final = 0.3
_SUDDEN_S: Final = 0.5  # an estimate drifts over seconds; the ramp lifts a vehicle within this
_LEAST_THRUST: Final = 0.18  # PX4's least hover thrust, 0.1, and the ramp until a climb shows
_CLIMBING_M_S: Final = 0.6
_CLEAR_M: Final = 0.3
_HIGH_M: Final = 2.0  # beyond any drift
_LEANING: Final = math.cos(math.radians(15.0))
_FALLING_M_S: Final = 0.6
_NO_LIFT_S: Final = 20.0  # PX4's own ramp takes most of this when its gains are low
_STILL_M_S: Final = 0.25
_UNLOADED: Final = 0.85
_AT_THE_LIMIT: Final = 1.01
_CONTACT_S: Final = 0.8  # three times the lag of the slowest motors
_MISSING_M_S: Final = 2.0
_CUT_PER_S: Final = 0.8
_LEAST_HOVER: Final = 1.25  # times the lower limit, which leaves room to notice the ground


class SpoolUp:
    """Raises thrust until the vehicle moves, so a wrong hover thrust cannot keep it down.

    On the ground the estimated height and speed drift. So only a sudden climb counts while thrust
    is still rising. A slow one, of a heavy vehicle or under PX4's own ramp, must show in both.
    """

    def __init__(self, state: State, thrust_max: float, hover_thrust: float = 0.5) -> None:
        self.thrust = 0.0
        self.lifted = False
        self._thrust_max = thrust_max
        # A powerful vehicle would be thrown into the air before the climb has shown.
        self._ramp = min(_RAMP_PER_S, hover_thrust / _SHORTEST_RAMP_S)
        self._time = 0.0
        self._down = state.position[2]
        self._at_rest = self._recent = self._slow = self._last = state.velocity[2]
        self._first_velocity = state.velocity
        self._was_reset = False
        self._upright = body_down(state.attitude)

    def update(self, state: State, dt: float) -> None:
        self._time += dt
        self.thrust = min(max(self._time - _IDLE_S, 0.0) * self._ramp, self._thrust_max)
        sink, height = state.velocity[2], self._down - state.position[2]
        if self._was_reset:  # the speed jumps with the estimator too
            jump, self._was_reset = sink - self._last, False
            self._at_rest += jump
            self._recent += jump
            self._slow += jump
        self._last = sink
        self._recent += (sink - self._recent) * dt / (_SUDDEN_S + dt)
        self._slow += (sink - self._slow) * dt / 2.0
        sudden = self.thrust > _LEAST_THRUST and self._recent - sink > _LIFT_OFF_M_S
        steady = height > (_CLEAR_M if self._at_rest - sink > _CLIMBING_M_S else _HIGH_M)
        # Falling means it was never on the ground, and it needs the loops at once.
        falling = sink - self._slow > _FALLING_M_S
        # One that leans is off its feet, and more thrust would drive it sideways, not up.
        leaning = self.thrust > 0.0 and dot(body_down(state.attitude), self._upright) < _LEANING
        # With a weak motor it may barely climb at full thrust, but it drifts away.
        north, east, _ = sub(state.velocity, self._first_velocity)
        moves = steady or math.hypot(north, east) > _CLIMBING_M_S
        self.lifted = sudden or falling or leaning or (moves and self.thrust >= self._thrust_max)

    def shift(self, jump_down: float) -> None:
        self._down += jump_down
        self._was_reset = True

    def failed(self) -> bool:
        return self._time > _NO_LIFT_S


class ContactDetector:
    """Something carries the vehicle when it does not sink on much less thrust than held it up.

    Slow motors keep a vehicle still for a moment in the air too. So the thrust must have been
    missing for long enough to have made it fall fast.
    """

    def __init__(self, state: State, hover_thrust: float, thrust_min: float) -> None:
        self.contact = False
        # A very powerful vehicle hovers so near to the lower limit that it can get no less.
        least = min(_AT_THE_LIMIT * thrust_min, hover_thrust)
        self._unloaded_thrust = max(_UNLOADED * hover_thrust, least)
        self._hover_thrust = hover_thrust
        self._down = state.position[2]
        self._unloaded = self._missing = 0.0

    def update(self, state: State, upward_thrust: float, dt: float) -> None:
        # From height, because a velocity estimate can be off by as much as the threshold.
        sink = (state.position[2] - self._down) / 0.3
        self._down += sink * dt
        if abs(sink) < _STILL_M_S and upward_thrust < self._unloaded_thrust:
            self._unloaded += dt
            self._missing += GRAVITY * (1.0 - upward_thrust / self._hover_thrust) * dt
        else:
            self._unloaded = self._missing = 0.0
        self.contact = self._unloaded > _CONTACT_S and self._missing > _MISSING_M_S


def after_false_contact(hover_thrust: float, thrust_min: float) -> float:
    """Return the hover thrust to judge the next contact by.

    The vehicle stayed in the air on less, as it does once a slung load rests on the ground. By the
    same hover thrust, it would touch down at the same height again, without end.
    """
    return min(max(_UNLOADED * hover_thrust, _LEAST_HOVER * thrust_min), hover_thrust)


class ThrustCut:
    """Takes thrust to zero, which PX4 needs to detect the landing, and watches for a mistake."""

    def __init__(self, state: State, thrust: float) -> None:
        self.thrust = thrust
        self.falling = False
        self._bias = state.velocity[2]

    def update(self, state: State, dt: float) -> None:
        self.thrust = max(self.thrust - _CUT_PER_S * dt, 0.0)
        sink = state.velocity[2] - self._bias
        self._bias += sink * dt / 2.0
        self.falling = sink > _FALLING_M_S


class TakeoffPoint:
    """Where the flight takes place: the take-off ground, and the mission placed over it."""

    def __init__(self, mission: Mission, settings: Settings) -> None:
        self.ground_down = 0.0  # PX4's origin, unless the vehicle has been seen on the ground
        self.problem = ""  # why the mission could not be placed the last time
        self._mission = mission
        self._settings = settings
        self._due = 0.0

    def placed(self, position: Vec3, origin: GeoPoint | None) -> Mission | None:
        try:
            mission = place(self._mission, position, self.ground_down, origin, self._settings)
        except InputError as error:
            self.problem = str(error)
            return None
        self.problem = ""
        return mission

    def obstacle(self, position: Vec3, origin: GeoPoint | None, now: float) -> str:
        """Return why the mission cannot begin here. A large plan is too slow for each sample."""
        if now >= self._due:
            self._due = now + _RETRY_S
            self.placed(position, origin)
        return self.problem

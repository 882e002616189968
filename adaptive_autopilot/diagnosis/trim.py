"""The steady thrust and torque that an aircraft needs, measured in the same way in flight and in a
log. They are what the integrators, the observer and the adaptive terms are compensating.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Final

from ..control.cascade.tuning import Tuning
from ..control.maths.vectors import (
    ZERO,
    Vec3,
    add,
    add_scaled,
    clamp,
    clamp_each,
    dot,
    mul,
    norm,
    scale,
    sub,
)

WINDOW_S: Final = 2.0
# The airflow that makes a real aircraft lean also turns it back. A healthy one has been logged with
# this much torque, as a fraction of its thrust, for each radian of lean.
_AIR_TORQUE: Final = 1.5
_AIR_YAW_TORQUE: Final = 0.4
_FASTEST_M_S: Final = 5.0
_STEEPEST: Final = math.cos(math.radians(28.0))
_BUSIEST_RAD_S: Final = 1.2  # RMS; beyond this the motors saturate, and means say little
_TURNING_RAD_S: Final = 0.25  # a yaw rate, or a change of it, that takes a torque of its own
_LEAN_EXPONENT: Final = 0.6  # thrust grows between linearly and as the square of the command
_CLIMBING_M_S: Final = 0.7
# A fault must show in three windows in a row, which outlasts a gust or a turn, and then in most.
LASTING: Final = 3
_MOSTLY: Final = 0.6
# A copy of PX4's integrator has drifted by 0.0006 a second in SITL. Over these two times together,
# that is half of the least yaw torque that is named as a fault at a hover thrust of 0.5.
_TRUSTED_S: Final = 45.0
_FADING_S: Final = 30.0


class Trim:
    """Means over one window of calm flight. The thrust and torque are normalised, as PX4's are."""

    def __init__(
        self,
        time_s: float,
        thrust: float,
        torque: Vec3,
        lean: Vec3,
        lift: float,
        is_climbing: bool,
        is_turning: bool,
    ) -> None:
        self.time_s = time_s  # of its start
        self.thrust = thrust
        self.torque = torque
        self.lean = lean  # the roll and pitch angles
        self.lift = lift  # the thrust that it would need without its lean
        self.is_climbing = is_climbing  # or descending, so that is not its hover thrust
        self.is_turning = is_turning  # so the yaw torque is not a steady one

    def tilt_share(self) -> float:
        """Return by how much of the mean command one side's motors exceed it."""
        return math.hypot(self.torque[0], self.torque[1]) / self.thrust

    def since(self, usual: Trim) -> Trim:
        torque, lean = sub(self.torque, usual.torque), sub(self.lean, usual.lean)
        is_turning = self.is_turning or usual.is_turning
        return Trim(self.time_s, self.thrust, torque, lean, self.lift, self.is_climbing, is_turning)

    def in_still_air(self) -> Trim:
        """Return it without as much of the torque as wind or speed can account for."""
        most = dot(self.lean, self.lean) + 1e-12
        share = clamp(dot(self.torque, self.lean) / most, 0.0, _AIR_TORQUE * self.thrust)
        roll, pitch, yaw = add_scaled(self.torque, self.lean, -share)
        turned = _AIR_YAW_TORQUE * self.thrust * norm(self.lean)
        torque = (roll, pitch, yaw - clamp(yaw, -turned, turned))
        climbs, turns = self.is_climbing, self.is_turning
        return Trim(self.time_s, self.thrust, torque, ZERO, self.lift, climbs, turns)


class TrimMeter:
    def __init__(self) -> None:
        self.trims: list[Trim] = []
        self.restart()

    def restart(self) -> None:
        """Drop the open window, as after a gap."""
        self._seconds = self._thrust = self._upright = self._busy = self._speed = 0.0
        self._torque = self._lean = ZERO
        self._turned = self._climbed = self._first_yaw_rate = self._first_sink = 0.0

    def update(
        self,
        time_s: float,
        thrust: float,
        torque: Vec3,
        rates: Vec3,
        velocity: Vec3,
        roll: float,
        pitch: float,
        dt: float,
    ) -> bool:
        """Return whether a trim was added."""
        if self._seconds == 0.0:
            self._first_yaw_rate, self._first_sink = rates[2], velocity[2]
        self._seconds += dt
        self._thrust += thrust * dt
        self._torque = add_scaled(self._torque, torque, dt)
        self._upright += math.cos(roll) * math.cos(pitch) * dt
        self._lean = add_scaled(self._lean, (roll, pitch, 0.0), dt)
        self._busy += (rates[0] * rates[0] + rates[1] * rates[1]) * dt
        self._speed += norm(velocity) * dt
        self._turned += rates[2] * dt
        self._climbed -= velocity[2] * dt
        if self._seconds < WINDOW_S - 1e-6:
            return False
        count = len(self.trims)
        self._close(time_s, rates[2], velocity[2])
        self.restart()
        return len(self.trims) > count

    def _close(self, time_s: float, yaw_rate: float, sink: float) -> None:
        share = 1.0 / self._seconds
        thrust, torque, upright = self._thrust * share, scale(self._torque, share), self._upright
        is_calm = self._speed * share < _FASTEST_M_S and self._busy * share < _BUSIEST_RAD_S**2
        if not (is_calm and upright * share > _STEEPEST and thrust > 0.05 and norm(torque) < 2.0):
            return
        # An aircraft that turns against the torque needs at least that much.
        way = math.copysign(1.0, torque[2])
        turning = max(way * self._turned * share, way * (yaw_rate - self._first_yaw_rate))
        climbing = max(abs(self._climbed) * share, abs(sink - self._first_sink))
        lift = thrust * math.pow(upright * share, _LEAN_EXPONENT)
        climbs, turns = climbing > _CLIMBING_M_S, turning > _TURNING_RAD_S
        start_s, lean = time_s - self._seconds, scale(self._lean, share)
        self.trims.append(Trim(start_s, thrust, torque, lean, lift, climbs, turns))


class OnBoardTorque:
    """What PX4's own rate loop makes of the setpoints that it is sent, since no topic carries it.

    Its integrator starts from zero here. So after engaging in the air, only changes show.
    Nothing corrects it, so the least difference from PX4's rates would add up without end. It is
    therefore trusted only at first, and later changes fade.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._gains, self._limit = tuning.rate.gains, tuning.limits.rate_integral
        self._integral = self._trusted = ZERO
        self._seconds = 0.0

    def update(self, setpoint: Vec3, rates: Vec3, dt: float) -> Vec3:
        error, gains = sub(setpoint, rates), self._gains
        self._integral = clamp_each(
            add_scaled(self._integral, mul(gains.i, error), dt), self._limit
        )
        self._seconds += dt
        if self._seconds < _TRUSTED_S:
            self._trusted = self._integral
        else:
            later = sub(self._integral, self._trusted)
            self._integral = add_scaled(self._integral, later, -dt / _FADING_S)
        return add(add(mul(gains.p, error), mul(gains.ff, setpoint)), self._integral)


def lasting(trims: Sequence[Trim], shows: Callable[[Trim], bool]) -> list[Trim]:
    """Return the trims that show a fault from its beginning on, or none if it does not last. One
    that would not show it in still air says nothing either way.
    """
    trims = [each for each in trims if not shows(each) or shows(each.in_still_air())]
    marks = [shows(each) for each in trims]
    left = sum(marks)
    for start in range(len(marks) - LASTING + 1):
        if all(marks[start : start + LASTING]) and left >= _MOSTLY * (len(marks) - start):
            return [trims[n] for n in range(start, len(marks)) if marks[n]]
        left -= marks[start]
    return []


def typical(trims: Sequence[Trim]) -> Trim:
    """Return their medians, with the time of the first."""
    x, y = [_median([each.torque[n] for each in trims]) for n in range(2)]
    straight = [each for each in trims if not each.is_turning]
    z = _median([each.torque[2] for each in straight or trims])
    thrust = _median([each.thrust for each in trims])
    lift = _median([each.lift for each in trims])
    roll, pitch = [_median([each.lean[n] for each in trims]) for n in range(2)]
    return Trim(trims[0].time_s, thrust, (x, y, z), (roll, pitch, 0.0), lift, False, not straight)


def _median(values: list[float]) -> float:
    ordered, count = sorted(values), len(values)
    return 0.5 * (ordered[(count - 1) // 2] + ordered[count // 2])

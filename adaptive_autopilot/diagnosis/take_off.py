"""The aircraft was upset as it left the ground. How it turned tells the cause."""

from __future__ import annotations

import math

import numpy as np

from .fault import Fault
from .motion import Motion, steps
from .rotors import bearing_of, side

_OVER_RAD = math.radians(80.0)
_CRASHING_RAD = math.radians(45.0)  # where the ground stops it; PX4 commands no more by default
TAKE_OFF_S = 5.0  # of lift-off; a wrong motor order lets it rise for as long as nothing disturbs it
_UPRIGHT_RAD = math.radians(35.0)
_SPINNING_RAD_S = 3.5  # faster than PX4 commands
_LITTLE_YAW = 0.15  # of the rate at which it tips
_BEGUN_RAD = math.radians(10.0)
_GATHERS = 1.5  # the thrust rises meanwhile; a reversed torque gives about 4


def upset_at_take_off(motion: Motion, crashed: bool) -> Fault | None:
    """Call only for a flight whose log shows its take-off."""
    tilt = np.where(motion.is_aerobatic, 0.0, motion.tilt)[: steps(TAKE_OFF_S)]
    ends_early = crashed and len(tilt) == len(motion.tilt)
    over = np.flatnonzero(tilt > (_CRASHING_RAD if ends_early else _OVER_RAD))
    end = int(over[0]) + 1 if len(over) else len(tilt)
    return _spun(motion, end) or (
        (_tipped(motion, end) or _flipped(motion, end)) if len(over) else None
    )


def _spun(motion: Motion, end: int) -> Fault | None:
    """It spins against the torque while it is still upright, so roll and pitch work."""
    tipping, yawing = np.hypot(*motion.rates[:end, :2].T), motion.rates[:end, 2]
    spins = (np.abs(yawing) > np.maximum(_SPINNING_RAD_S, 1.5 * tipping)) & ~motion.is_aerobatic[
        :end
    ]
    at = int(np.argmax(spins))
    opposed = not yawing[at] * motion.torque[at, 2] >= 0.0
    if not (spins[at] and opposed and motion.tilt[: at + 1].min() < _UPRIGHT_RAD):
        return None
    way, rate_deg_s = "right" if yawing[at] > 0.0 else "left", math.degrees(abs(yawing[at]))
    return Fault(
        "yaw-imbalance",
        float(motion.time_s[at]),
        f"it spun to the {way} from lift-off, at over {rate_deg_s:.0f}°/s against the yaw torque",
        "look for a twisted arm or motor mount, and check the direction of every motor",
        {"yaw_rate_deg_s": math.degrees(yawing[at])},
        severity="error",
    )


def _tipped(motion: Motion, end: int) -> Fault | None:
    """One side stays down against the torque, without yaw, so all motors give thrust. And the fall
    does not gather pace, as it does where a wrong motor order turns the torque round.
    """
    rates, tilt = motion.rates[:end], motion.tilt[:end]
    tipping, at = np.hypot(rates[:, 0], rates[:, 1]), int(np.argmax(tilt > _BEGUN_RAD))
    opposed = rates[at, :2] @ motion.torque[at, :2] < 0.0
    early, late = (tipping[n] ** 2 / tilt[n] for n in (at, -1))  # twice the mean acceleration
    yaws = np.abs(rates[:, 2]).max() > _LITTLE_YAW * tipping.max()
    if yaws or not opposed or late > _GATHERS * early:
        return None
    bearing = bearing_of(-rates[at, 0], -rates[at, 1])
    return Fault(
        "offset-centre",
        float(motion.time_s[at]),
        f"it tipped to the {side(bearing)} at take-off, at {math.degrees(tipping[at]):.0f}°/s, "
        "although the motors on that side were pushing it back",
        "check that the aircraft balances at the middle of its rotors, and that no leg was caught",
        {"tip_rate_deg_s": math.degrees(tipping[at]), "bearing_deg": math.degrees(bearing) % 360},
        severity="error",
    )


def _flipped(motion: Motion, end: int) -> Fault:
    tilt = motion.tilt[end - 1 : end + steps(1.0)]
    # Its time is when it went past the vertical, or came nearest to that.
    at = end - 1 + int(np.argmax(tilt >= min(0.5 * math.pi, np.nanmax(tilt))))
    after_s, tilt_deg = float(motion.time_s[at] - motion.time_s[0]), math.degrees(np.nanmax(tilt))
    return Fault(
        "flip-at-take-off",
        float(motion.time_s[at]),
        f"it flipped at take-off, {after_s:.1f} s after lift-off, and tilted to {tilt_deg:.0f}°",
        "check the order and the direction of the motors, the propellers, and SENS_BOARD_ROT",
        {"after_lift_off_s": after_s, "tilt_deg": tilt_deg},
        severity="error",
    )

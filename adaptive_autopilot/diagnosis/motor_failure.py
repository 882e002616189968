"""A motor stopped giving thrust, as the motors' commands or the motion show."""

from __future__ import annotations

import math

import numpy as np

from .fault import Fault
from .motion import Motion, first_run, smoothed, steps
from .rotors import Rotor, Rotors
from .take_off import TAKE_OFF_S

_CHECK = "check that motor, its propeller, its wiring and its ESC before you fly again"
# PX4 drives a failed motor to full power. A climb or a turn takes several motors there.
_FULL, _APART, _PINNED_S = 0.95, 0.15, 1.0
_STOPPED, _RUNNING = 0.02, 0.3
_CALM_S, _CALM_RAD_S = 1.0, 0.6  # of the rates' error before it; an oscillation has more
_CLIMBED_M = 0.5  # or else the calm may have been that of the ground
_DROP_RAD_S = 0.5
_DROP_S = 0.25  # later, the spin has turned the motion away from the motor
_AGAINST = -0.6  # the cosine between the torque and the motion
_LOST_S, _LOST_RAD, _LOST_RAD_S = 3.0, math.radians(55.0), 2.0
_DRIVEN_S = 0.5
_TURNED = 0.15  # of the drop's rate; less yaw does not tell which way the rotor turns


def motor_failure(motion: Motion, rotors: Rotors) -> Fault | None:
    found = _pinned(motion, rotors) or _dropped(motion, rotors) or _stopped(motion, rotors)
    if found is None:
        return None
    at, rotor, words, evidence = found
    summary = f"{rotors.name(rotor)} failed: {words}"
    evidence |= rotor.evidence()
    time_s = float(motion.time_s[at])
    return Fault("motor-failure", time_s, summary, _CHECK, evidence, rotor.number, "error")


_Found = tuple[int, Rotor, str, dict[str, float]]


def _pinned(motion: Motion, rotors: Rotors) -> _Found | None:
    if motion.motors.shape[1] != len(rotors.each):
        return None
    found = []
    for rotor, own in zip(rotors.each, motion.motors.T, strict=True):
        others = np.delete(motion.motors, rotors.each.index(rotor), axis=1)
        alone = (own > _FULL) & (own - np.fmax.reduce(others, axis=1) > _APART) & motion.is_free
        rows = first_run(alone, _PINNED_S)
        # One that is only weak is at full in a climb, and holds the aircraft level on less later.
        carries = (own < _FULL) & (np.abs(motion.rates).max(axis=1) < _CALM_RAD_S) & motion.is_free
        if rows and not first_run(carries[rows.stop :], _PINNED_S):
            rest = float(np.nanmean(others[rows]))
            words = f"its command went to full, while the others' averaged {rest:.0%}"
            found.append((rows.start, rotor, words, {"other_commands": rest}))
    return min(found, key=lambda each: each[0], default=None)


def _stopped(motion: Motion, rotors: Rotors) -> _Found | None:
    """PX4 or a companion has switched it off, and the aircraft spins."""
    if motion.motors.shape[1] != len(rotors.each) or not rotors.each:
        return None
    commands = np.nan_to_num(motion.motors)
    ordered = np.sort(commands, axis=1)
    spins = np.abs(motion.rates[:, 2]) > _LOST_RAD_S
    for rotor, own in zip(rotors.each, commands.T, strict=True):
        rows = first_run((own < _STOPPED) & (ordered[:, -2] > _RUNNING), _PINNED_S)
        if rows and spins[rows].any() and own[max(rows.start - 2, 0)] > ordered[rows.start, 1] / 2:
            turning = float(np.nanmean(motion.rates[rows, 2]))
            if turning * rotor.turn < 0.0:
                return rows.start, rotor, "its command went to zero, and stayed there", {}
    return None


def _dropped(motion: Motion, rotors: Rotors) -> _Found | None:
    """Out of calm flight one corner drops, against the torque, and control is then lost."""
    error = motion.rates - np.nan_to_num(motion.rates_setpoint)
    spins = np.minimum(np.abs(error[:, 2]), np.abs(motion.rates[:, 2])) > _LOST_RAD_S
    # A pilot's turn was sped up by the torque, which opposes it only for a moment at its end.
    driven = smoothed(motion.rates[:, 2] * motion.torque[:, 2], _DRIVEN_S) > 0.0
    spins &= ~(driven | np.roll(driven, steps(_DRIVEN_S)))
    lost = ((motion.tilt > _LOST_RAD) | spins) & ~motion.is_aerobatic
    if not lost.any():
        return None
    size, calm, end = np.hypot(error[:, 0], error[:, 1]), steps(_CALM_S), int(np.argmax(lost))
    starts = np.flatnonzero((size[1:] > _DROP_RAD_S) & (size[:-1] <= _DROP_RAD_S))
    for at in starts[::-1].tolist():
        before = slice(at - calm, at)
        is_low = not motion.position[0, 2] - motion.position[at, 2] > _CLIMBED_M
        if at < (steps(TAKE_OFF_S) if is_low else calm):
            continue
        if not (at <= end < at + steps(_LOST_S) and motion.is_free[at]):
            continue
        if np.sqrt(np.mean(size[before] ** 2)) > _CALM_RAD_S:
            continue
        # The rate loop may stop as soon as the aircraft is upset.
        rows = [
            n for n in range(at, at + steps(_DROP_S)) if np.isfinite(motion.torque[n:][:1]).any()
        ]
        moved, pushed = (
            each[rows or [at]].mean(axis=0) - each[before].mean(axis=0)
            for each in (motion.rates, motion.torque)
        )
        if moved[:2] @ pushed[:2] < _AGAINST * math.hypot(*moved[:2]) * math.hypot(*pushed[:2]):
            turn = -math.copysign(1.0, moved[2]) * (
                abs(moved[2]) > _TURNED * math.hypot(*moved[:2])
            )
            turn *= rotors.count > 4  # of four, the corner alone tells the motor
            rotor = rotors.behind(pushed[0], pushed[1], turn) or rotors.behind(
                -moved[0], -moved[1], 0.0
            )
            if rotor is not None:
                rate_deg_s = math.degrees(math.hypot(*moved[:2]))
                words = f"its corner dropped at {rate_deg_s:.0f}°/s, against the rate loop's torque"
                return at, rotor, words, {"drop_rate_deg_s": rate_deg_s}
    return None

"""When a vehicle was in the air. PX4's land detector relies on thrust, so motion must agree."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..px4.layouts import ARMED
from .attitude import tilt
from .px4_signals import Topics, held
from .samples import runs
from .table import Array, FlightEvent, Mask

LANDED_IN_AIR = "landed-in-air"
_SHORTEST_S = 1.0  # of a flight, and of a stay on the ground that separates two
# On a bench the estimated height drifts by a metre or more, but at a tenth of this speed.
_RESTING_M_S = 0.35
_RESTING_M = 0.3
_RESTING_RAD_S = 0.03
_TIPPED_RAD, _OVER_RAD = np.radians(30), np.radians(80)
_IDLE_THRUST, _IDLE_MOTOR = 0.02, 0.15
_CARRYING = 0.6  # of the flight's usual thrust
_ALOFT_M, _FELL_M, _MOVING_M_S = 1.0, 1.5, 0.5


def in_the_air(
    topics: Topics, columns: Mapping[str, Array], time_s: Array, hovers: bool
) -> tuple[Mask, list[str], list[FlightEvent]]:
    """Return the rows in flight, notes on how that was decided, and where PX4 was wrong."""
    landed = held(topics, "vehicle_land_detected", "landed", time_s)
    arming = held(topics, "vehicle_status", "arming_state", time_s)
    airborne, notes = np.ones(len(time_s), bool), []
    events, columns = [], _with_thrust(columns)
    if arming is not None:
        airborne &= _backfilled(arming) == ARMED
    if landed is not None:
        said = airborne & (_backfilled(landed) != 0)
        airborne &= ~said
        for start, end, detail in (
            _false_landings(time_s, columns, said, airborne) if hovers else ()
        ):
            airborne[start:end] = True
            events.append(FlightEvent(float(time_s[start]), LANDED_IN_AIR, detail, "warning"))
    elif arming is not None:
        notes.append("The log has no land detector, so all the time armed counts as flight.")
    else:
        notes.append("The log has no status and no land detector, so all of it counts as flight.")
    for start, end in runs(~airborne):
        if start > 0 and end < len(time_s) and time_s[end] - time_s[start] < _SHORTEST_S:
            airborne[start:end] = True
    for start, end in runs(airborne):
        stretch = {name: values[start:end] for name, values in columns.items()}
        first_s, last_s = time_s[start], time_s[end - 1]
        # A log that lies wholly in the air may be a quiet hover.
        meets_ground = start > 0 or end < len(time_s)
        if last_s - first_s < _SHORTEST_S and not _turns_over(stretch):
            airborne[start:end] = False
        elif meets_ground and (reason := _why_grounded(time_s[start:end], stretch, hovers)):
            airborne[start:end] = False
            notes.append(
                f"From {first_s:.0f} s to {last_s:.0f} s {reason}, so that is not a flight."
            )
    return airborne, notes, events


def _with_thrust(columns: Mapping[str, Array]) -> Mapping[str, Array]:
    """Where a companion commands the motors itself, their mean stands for the thrust."""
    if "motors" not in columns:
        return columns
    mean = np.nan_to_num(columns["motors"]).mean(axis=1)
    thrust = columns.get("thrust", mean)
    return {
        **columns,
        "thrust": np.where(thrust > _IDLE_THRUST, thrust, mean * (mean > _IDLE_MOTOR)),
    }


def _turns_over(columns: Mapping[str, Array]) -> bool:
    """Whether the rotors took it from upright onto its side, however briefly it flew."""
    if "attitude" not in columns:
        return False
    angle = tilt(columns["attitude"])
    driven = columns.get("thrust", np.ones(len(angle)))[angle < _TIPPED_RAD] > _IDLE_MOTOR
    return bool(angle[0] < _TIPPED_RAD and driven.any() and _largest(angle) > _OVER_RAD)


def _false_landings(
    time_s: Array, columns: Mapping[str, Array], landed: Mask, flying: Mask
) -> list[tuple[int, int, str]]:
    """Return the rows in which PX4 said "landed" while the rotors held the vehicle off the ground,
    or while it fell on from a flight. On a roof it is high too, but rests without thrust.
    """
    down = columns["position"][:, 2] if "position" in columns else np.zeros(len(time_s))
    height = -_backfilled(down)
    height = height - (0.0 if flying[0] else height[0])
    thrust = columns.get("thrust", np.zeros(len(time_s)))
    usual = thrust[flying & np.isfinite(thrust)]
    carried = thrust > max(_CARRYING * np.median(usual) if len(usual) else 0.0, _IDLE_MOTOR)
    climb = columns["velocity"][:, 2] if "velocity" in columns else np.zeros(len(time_s))
    active = landed & (carried | (np.abs(climb) > _MOVING_M_S))
    for start, end in runs(landed & ~active):
        if end < len(time_s) and time_s[end] - time_s[start] < _SHORTEST_S and active[end]:
            active[start:end] = True
    step_s, found = np.diff(time_s, append=time_s[-1]), []
    for start, end in runs(active):
        rows, seconds = slice(start, end), float(step_s[start:end].sum())
        held_s = step_s[rows][carried[rows] & (np.abs(height[rows]) > _ALOFT_M)].sum()
        follows, resumes = start > 0 and flying[start - 1], end < len(time_s) and flying[end]
        held = held_s > (
            0.5 * seconds if follows and resumes and seconds < _SHORTEST_S else _SHORTEST_S
        )
        if held or (follows and _largest(height[rows]) + _largest(-height[rows]) > _FELL_M):
            how = f"with a thrust of {np.nanmedian(thrust[rows]):.2f}" if held else "and moving"
            detail = (
                f"for {seconds:.1f} s, while it was up to {_largest(height[rows]):.1f} m high {how}"
            )
            found.append((start, end, detail))
        elif not follows and _turns_over({name: each[rows] for name, each in columns.items()}):
            found.append((start, end, f"for {seconds:.1f} s, while its rotors turned it over"))
    return found


def _backfilled(values: Array) -> Array:
    """Extend a slow topic's first value back to the start of the log."""
    return np.where(np.isnan(values), values[np.argmax(np.isfinite(values))], values)


def _why_grounded(time_s: Array, columns: Mapping[str, Array], hovers: bool) -> str:
    def most(name: str) -> float:
        return _largest(np.abs(columns[name])) if name in columns else np.nan

    if hovers and most("thrust") < _IDLE_THRUST and not most("motors") > _IDLE_MOTOR:
        return "the vehicle was armed, but had no thrust"
    if "attitude" in columns and _largest(tilt(columns["attitude"])) > _TIPPED_RAD:
        return ""
    still = "rates" in columns and _typical_rate(time_s, columns["rates"]) < _RESTING_RAD_S
    travel = np.nan
    if "position" in columns:
        down = columns["position"][:, 2]
        travel = _largest(down) + _largest(-down)
    if np.isnan(most("velocity")):
        rests = still and not travel > _RESTING_M
    else:
        rests = most("velocity") < _RESTING_M_S and (still or travel < _RESTING_M)
    return "the vehicle was armed, but did not leave the ground" if rests else ""


def _largest(values: Array) -> float:
    return float(np.fmax.reduce(values, axis=None))


def _typical_rate(time_s: Array, rates: Array) -> float:
    """Return the rate that is seldom exceeded, with the motors' vibration averaged out."""
    quarters = np.unique(np.searchsorted(time_s, np.arange(time_s[0], time_s[-1], 0.25)))
    means = np.add.reduceat(rates, quarters) / np.diff(quarters, append=len(rates))[:, None]
    sizes = np.linalg.norm(means, axis=1)
    sizes = sizes[np.isfinite(sizes)]
    return float(np.percentile(sizes, 90)) if len(sizes) else np.nan

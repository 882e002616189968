"""Runs every detector of faults on a logged flight."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..diagnosis.battery import battery_collapse
from ..diagnosis.fault import Fault, by_cause
from ..diagnosis.gps_loss import gps_loss
from ..diagnosis.heading_error import heading_error
from ..diagnosis.height_loss import height_loss
from ..diagnosis.hover_thrust import hover_thrust
from ..diagnosis.innovations import large_innovations
from ..diagnosis.lost_effectiveness import Model
from ..diagnosis.motion import STEP_S, Motion
from ..diagnosis.motor_failure import motor_failure
from ..diagnosis.resets import repeated_resets
from ..diagnosis.rotors import Rotors
from ..diagnosis.spin import spin
from ..diagnosis.steady import steady_faults
from ..diagnosis.take_off import upset_at_take_off
from ..diagnosis.trim import OnBoardTorque, Trim, TrimMeter
from ..logs.attitude import tilt
from ..logs.crashes import IMPACT, crash_s
from ..logs.samples import in_spans
from ..logs.table import Array, Flight, Series
from ..parameters.tuning import tuning_from
from ..px4.vehicle_kinds import MULTICOPTER, VTOL
from .flown_settings import flown_settings
from .memo import remembered
from .oscillation import oscillations

OSCILLATION = "oscillation"
# An oscillation as violent as this can cause these by itself.
_VIOLENT_RAD_S = 0.8
_UPSETS = ("motor-failure", "flip-at-take-off", "spin", "height-loss", "low-thrust")
_LEAD_S = 3.0  # the search for oscillations places their ends no more exactly
_LONGEST_S = 6 * 3600.0


@dataclass(frozen=True)
class Diagnosis:
    faults: list[Fault]
    """The first cause comes first."""
    motion: Motion | None = None
    rotors: Rotors | None = None

    def causes(self) -> list[Fault]:
        """Return what is wrong with the aircraft itself, without consequences or parameters."""
        return [each for each in self.faults if not each.follows and each.severity != "info"]


@remembered
def diagnose(flight: Flight) -> Diagnosis:
    if not flight.airborne.any() or flight.vehicle not in (None, MULTICOPTER, VTOL):
        return Diagnosis([])
    with np.errstate(invalid="ignore", over="ignore"):
        motion = _motion(flight)
        if len(motion.time_s) < 2:
            return Diagnosis([])
        logged = flight.parameters.get("px4.rotors") or motion.motors.shape[1]
        rotors = (
            Rotors(logged)
            if "px4.rotors" in flight.parameters
            else Rotors.of(flight.parameters, logged)
        )
        trims = _trims(motion, rotors)
        found = [
            *steady_faults(trims, _models(flight), rotors),
            motor_failure(motion, rotors),
            upset_at_take_off(motion, bool(flight.crashed)) if _shows_take_off(flight) else None,
            spin(motion),
            height_loss(motion),
            heading_error(motion),
            *_sensor_faults(flight, *motion.time_s[[0, -1]]),
        ]
    for name in flight.parameters.keys() & {"MPC_THR_HOVER", "hover_thrust"}:
        found.append(hover_thrust(trims, name, flight.parameters[name]))
    shaken = [each for each in found if each and _follows_oscillation(flight, each)]
    faults = by_cause(each for each in found if each not in shaken)
    return Diagnosis(faults + [replace(f, follows=OSCILLATION) for f in shaken], motion, rotors)


def _shows_take_off(flight: Flight) -> bool:
    if flight.phases:
        return any(span.name == "spool-up" for span in flight.phases)
    return not flight.airborne[0]


def _follows_oscillation(flight: Flight, fault: Fault) -> bool:
    return fault.name in _UPSETS and any(
        (each.rms_rad_s or 0.0) > _VIOLENT_RAD_S
        and each.start_s + _LEAD_S < fault.time_s < each.end_s + _LEAD_S
        for each in oscillations(flight) or []
    )


def _motion(flight: Flight) -> Motion:
    start_s, columns = float(flight.time_s[np.argmax(flight.airborne)]), flight.columns
    hits_s = [each.time_s for each in flight.events if each.name in (IMPACT, "crashed")]
    end_s = min(hits_s) if hits_s else max(flight.end_s, crash_s(flight) or 0.0)
    time_s = np.arange(start_s, min(end_s + STEP_S, start_s + _LONGEST_S), STEP_S)
    rows = np.minimum(np.searchsorted(flight.time_s, time_s), len(flight.time_s) - 1)

    def mean(name: str, width: int = 3) -> Array:
        series = flight.signal(name)
        if series is None:
            return np.full((len(time_s), width), np.nan)
        return _means(series, time_s)

    attitude = columns["attitude"][rows] if "attitude" in columns else mean("attitude")
    is_free = flight.tracked[rows] | in_spans(flight.phases, time_s, ("holding", "yielding"))
    rates, torque, thrust, motors = (
        mean("rates"),
        mean("torque"),
        mean("thrust", 1),
        mean("motors", 0),
    )
    if flight.signal("controls") and "torque" not in columns:
        torque, thrust = np.hsplit(mean("controls"), [3])
    has_rates = flight.signal("rates_sent") and flight.signal("rates")
    if flight.parameters.get("level") == "rates" and has_rates:
        torque = _on_board_torque(flight, time_s)
    return Motion(
        time_s,
        is_free,
        in_spans(flight.modes, time_s, ("Acro",)),
        mean("position"),
        mean("position_reference" if "position_reference" in columns else "position_setpoint"),
        mean("velocity"),
        attitude,
        tilt(attitude),
        rates,
        mean("rates_setpoint"),
        thrust[:, 0],
        torque,
        motors,
    )


def _means(series: Series, time_s: Array) -> Array:
    """Return the mean over each step; where a step has no sample, the last one within a second."""
    values = series.values.reshape(len(series.time_s), -1)
    edges = np.searchsorted(series.time_s, np.append(time_s, time_s[-1] + STEP_S))
    known = np.isfinite(values)
    sums, counts = (
        np.diff(np.vstack([0 * each[:1], each]).cumsum(axis=0)[edges], axis=0)
        for each in (np.where(known, values, 0.0), known.astype(float))
    )
    last = np.maximum(edges[1:] - 1, 0)
    held = np.where(np.abs(time_s - series.time_s[last])[:, None] < 1.0, values[last], np.nan)
    return np.where(counts > 0, sums / np.maximum(counts, 1.0), held)


def _on_board_torque(flight: Flight, time_s: Array) -> Array:
    """PX4's integrators already run while the thrust is raised for the take-off."""
    first_s = min([time_s[0], *(span.start_s for span in flight.phases if span.name == "spool-up")])
    early = np.arange(first_s, time_s[0] - 0.5 * STEP_S, STEP_S)
    signals = (flight.signal(name) for name in ("rates_sent", "rates"))
    sent, rates = (_means(each, np.append(early, time_s)) for each in signals if each)
    loop, torque = OnBoardTorque(tuning_from(flown_settings(flight), on_board=True)), sent * np.nan
    known = np.isfinite(sent + rates).all(axis=1)
    pairs = zip(map(tuple, sent[known].tolist()), map(tuple, rates[known].tolist()), strict=True)
    torque[known] = np.reshape([loop.update(*pair, STEP_S) for pair in pairs], (-1, 3))
    return torque[len(early) :]


def _trims(motion: Motion, rotors: Rotors) -> list[Trim]:
    """The motors' commands are used where the log has them, since they hold no unmet demand."""
    commands = np.column_stack([motion.thrust, motion.torque])
    if rotors.each and motion.motors.shape[1] == rotors.count:
        mix = np.array([(1.0, *rotor.mix()) for rotor in rotors.each])
        commands = np.einsum("tm,km->tk", motion.motors, np.linalg.pinv(mix))
    lean, velocity = motion.attitude[:, :2], np.nan_to_num(motion.velocity)
    table = np.column_stack([motion.time_s + STEP_S, commands, motion.rates, velocity, lean])
    usable, meter = motion.is_free & np.isfinite(table).all(axis=1), TrimMeter()
    for row, is_usable in zip(table.tolist(), usable.tolist(), strict=True):
        if is_usable:
            torque, rates, speeds = tuple(row[2:5]), tuple(row[5:8]), tuple(row[8:11])
            meter.update(row[0], row[1], torque, rates, speeds, row[11], row[12], STEP_S)
        else:
            meter.restart()
    return meter.trims


def _models(flight: Flight) -> list[Model]:
    names = [f"model/effectiveness/{axis}/{kind}" for kind in ("value", "sd") for axis in "xy"]
    if not flight.gains.keys() >= set(names):
        return []
    columns = [flight.gains[names[0]].time_s, *(flight.gains[name].values for name in names)]
    return list(zip(*(each.tolist() for each in columns), strict=False))


def _sensor_faults(flight: Flight, start_s: float, end_s: float) -> list[Fault | None]:
    def in_flight(name: str) -> Series | None:
        series = flight.signals.get(name)
        rows = slice(*np.searchsorted(series.time_s, (start_s, end_s))) if series else slice(0)
        if series is None or rows.stop - rows.start < 2:
            return None
        return Series(series.time_s[rows], series.values[rows])

    voltage, gps, ratios, resets = map(in_flight, ("cell_voltage", "gps", "test_ratios", "resets"))
    empty_v = flight.parameters.get("BAT1_V_EMPTY", flight.parameters.get("BAT_V_EMPTY", math.inf))
    return [
        battery_collapse(voltage, empty_v) if voltage else None,
        gps_loss(gps, end_s) if gps else None,
        large_innovations(ratios) if ratios else None,
        repeated_resets(resets) if resets else None,
    ]

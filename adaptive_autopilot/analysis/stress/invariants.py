"""Checks one simulated flight against its twin: the same flight with adaptation off."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...control.design.gain_set import fixed_gains
from ...control.design.sensitivity import ON_BOARD_LAG_S, CommandLoop, rate_paths
from ...control.maths.vectors import GRAVITY
from ...logs.table import Array
from ...parameters.schema import Value
from ...parameters.settings import Settings
from ...parameters.tuning import tuning_from
from ...settings.overrides import simulated
from ...settings.sources import checked_mission
from ...sim.monitor import Monitor, monitored
from ...sim.population import OWN, stored_model
from ...sim.trace import Trace

HARD = {
    "exception": "No node raises an exception.",
    "not-finite": "Every command is a finite number.",
    "ground-contact": "The vehicle touches the ground only when told to, and never crashes.",
    "thrust": "Thrust points up, stays within its limits, and can fall to the lower one.",
    "authority": "The nodes agree on who commands.",
    "silent-handover": "Every hand-over has an event that says why.",
    "stall-ends-mission": "A short stall in the air does not end the mission.",
    "not-completed": "A flight that is completed without adaptation is completed with it.",
}
SOFT = {
    "peak-error": "The peak position error is at most 1.5 × that without adaptation + 0.2 m.",
    "body-rate": "The body rate is at most 1.5 × that without adaptation + 0.1 rad/s.",
    "oscillation": "Adaptation causes no sustained oscillation.",
    "second-flight": "A second flight behaves like the first.",
}
_RATIO = 1.5
_ERROR_SLACK_M = 0.2
_RATE_SLACK_RAD_S = 0.1
_OSCILLATION_RAD_S = 0.12
_SLOWEST_OSCILLATION_HZ = 1.0
_FASTEST_DEMAND_HZ = 3.0  # above this a reference's noise would explain anything
_SAMPLE_HZ = 100.0
_WINDOW_S = 4.0
_SUSTAINED_WINDOWS = 4  # which overlap by half, and have little weight at their ends
_TONE_BINS = 3  # the width of one tone under a Hann window
_NEARLY_UNSTABLE = 4.0  # a sensitivity peak that guarantees only 2.5 dB and 14°
_FLOWN_M = 0.5
_SKIMMING_M = 2.0
_HELD_S = 8.0  # longer than any hold that ends by itself
_NO_FAULTS: dict[str, Value] = {"vehicle.faults": "", "vehicle.flights": 1}
_PX4_ALONE: dict[str, Value] = {
    "level": "position",
    "vehicle.delay_ms": 0.0,
    "vehicle.jitter_ms": 0.0,
    "vehicle.packet_loss": 0.0,
}


@dataclass(frozen=True)
class Judgement:
    flights: list[Monitor]
    twin: Monitor
    """The first flight itself, where adaptation is off."""
    violations: dict[str, str]
    """What was seen, by the invariant that it breaks."""
    unflyable: bool
    """It hit the ground, but the fixed gains cannot fly this aircraft at all."""


def judge(settings: Settings) -> Judgement:
    flights = _fly(settings, {})
    first = twin = flights[0]
    violations = {name: seen for each in reversed(flights) for name, seen in each.broken.items()}
    if settings.flag("adaptation.enabled"):
        twin = _fly(settings, {"adaptation.enabled": False, "vehicle.flights": 1})[0]
        violations = _against_twin(first, twin) | violations
    for later in flights[1:]:
        if difference := _difference(first, later):
            violations["second-flight"] = difference
    twin_fails = "ground-contact" in twin.broken or not _completed(twin)
    unflyable = "ground-contact" in violations and twin_fails and _cannot_fly(settings)
    if unflyable:
        del violations["ground-contact"]
    return Judgement(flights, twin, violations, unflyable)


def sustained_oscillation(trace: Trace) -> float:
    """Return the largest RMS roll and pitch rate that stayed at one frequency for 8 s, beyond what
    following the reference exactly would take. Slower swings show in the body rate.
    """
    rows = trace.rows()
    if len(rows) < 2:
        return 0.0
    time_s = np.arange(rows[0, 0], rows[-1, 0], 1.0 / _SAMPLE_HZ)
    size = round(_WINDOW_S * _SAMPLE_HZ)
    if len(time_s) < size * (_SUSTAINED_WINDOWS + 1) // 2:
        return 0.0

    def even(columns: Array) -> Array:
        return np.array([np.interp(time_s, rows[:, 0], each) for each in columns.T])

    demand = _power(np.gradient(even(trace.asked()), axis=1) * _SAMPLE_HZ / GRAVITY, size)
    demand[:, round(_FASTEST_DEMAND_HZ * _WINDOW_S) :] = 0.0
    power = _power(even(rows[:, 5:]), size) - demand
    fast = power[:, round(_SLOWEST_OSCILLATION_HZ * _WINDOW_S) - 1 :]
    tones = sliding_window_view(fast, _TONE_BINS, axis=1).sum(axis=-1)
    lasting = sliding_window_view(tones, _SUSTAINED_WINDOWS, axis=0).min(axis=-1)
    return float(np.sqrt(max(lasting.max(), 0.0)))


def _power(signals: Array, size: int) -> Array:
    """Return the mean square of all signals together, by window and by frequency."""
    taper, windows = np.hanning(size), sliding_window_view(signals, size, axis=1)[:, :: size // 2]
    power: Array = (np.abs(np.fft.rfft(windows * taper)) ** 2).sum(axis=0)
    return power * (2.0 / (size * float(taper @ taper)))


def _fly(settings: Settings, changes: Mapping[str, Value]) -> list[Monitor]:
    changed = simulated(Settings(settings.values | dict(changes)))
    return monitored(checked_mission(changed, simulated=True), changed)


def _completed(flight: Monitor) -> bool:
    """A vehicle that only skids along the ground can run out its mission's time."""
    has_flown = max(flight.heights[1::2], default=0.0) > _FLOWN_M
    return has_flown and bool(flight.trace.summary()["completed"])


def _cannot_fly(settings: Settings) -> bool:
    """Whether the fixed gains are close to unstable on the true airframe across this link; or,
    with no faults, fail under PX4's own loops or oscillate under ours.
    """
    if _sensitivity_peak(settings) > _NEARLY_UNSTABLE:
        return True
    fixed = _NO_FAULTS | {"adaptation.enabled": False}
    alone = _fly(settings, fixed | _PX4_ALONE)[0]
    if "ground-contact" in alone.broken or not _completed(alone) or _skims(alone):
        return True
    return sustained_oscillation(_fly(settings, fixed)[0].trace) > _OSCILLATION_RAD_S


def _skims(flight: Monitor) -> bool:
    """Whether it shoots off along the ground at take-off, where only luck keeps it from a crash."""
    rows, (time_s, heights) = flight.trace.rows(), np.reshape(flight.heights, (-1, 2)).T
    low = rows[rows[:, 0] < time_s[np.argmax(heights > _FLOWN_M)]]
    return bool(np.hypot(low[:, 1], low[:, 2]).max(initial=0.0) > _SKIMMING_M)


def _sensitivity_peak(settings: Settings) -> float:
    truth = stored_model(Settings(settings.values | {"vehicle.stored_model": OWN}))
    level = "torque" if settings.text("level") == "torque" else "rates"
    if settings.text("level") == "position":  # PX4 closes every loop on board
        truth["model.link_delay_s"] = ON_BOARD_LAG_S
    tuning = tuning_from(simulated(Settings(settings.values | truth)))
    aircraft, paths = tuning.learning.stored, rate_paths(tuning, level)
    assert aircraft is not None
    loops = (CommandLoop(aircraft, n, paths, tuning.velocity_derivative_hz) for n in range(4))
    return max(loop.peak(loop.of(fixed_gains(tuning))) for loop in loops)


def _against_twin(flight: Monitor, twin: Monitor) -> dict[str, str]:
    own, fixed = flight.trace.summary(), twin.trace.summary()
    if not _completed(twin):
        return {}
    if not own["completed"]:
        errors = (each["name"] for each in own["events"] if each["severity"] == "error")
        return {"not-completed": f"it ended with {next(errors, 'no error')}"}
    found = {
        "peak-error": _excess(own, fixed, "position_max_m", _ERROR_SLACK_M, "m"),
        "body-rate": _excess(own, fixed, "rate_rms_rad_s", _RATE_SLACK_RAD_S, "rad/s"),
    }
    swing = sustained_oscillation(flight.trace)
    if swing > _OSCILLATION_RAD_S:
        usual = sustained_oscillation(twin.trace)
        if swing > _RATIO * usual:
            found["oscillation"] = f"{swing:.2f} rad/s against {usual:.2f} rad/s"
    return {name: seen for name, seen in found.items() if seen}


def _excess(own: dict[str, Any], other: dict[str, Any], key: str, slack: float, unit: str) -> str:
    if own[key] is None or other[key] is None or own[key] <= _RATIO * other[key] + slack:
        return ""
    return f"{own[key]:.2f} {unit} against {other[key]:.2f} {unit}"


def _difference(first: Monitor, later: Monitor) -> str:
    """Both flights meet the same weather and faults, so only the nodes' memory sets them apart."""
    before, after = first.trace.summary(), later.trace.summary()
    if first.adapted_at_lift_off and later.adapted_at_lift_off is False:
        return "it took off without adaptation"
    if _probed(before) and not _probed(after) and later.adapted_at_lift_off is not None:
        return "it was not probed"
    if first.holding_s > _HELD_S and 0.0 < later.holding_s < _HELD_S:
        return "it did not hold for the pilot"
    if not before["completed"]:
        return ""
    if not after["completed"]:
        return "it was not completed"
    return _excess(after, before, "position_max_m", _ERROR_SLACK_M, "m")


def _probed(summary: dict[str, Any]) -> bool:
    return any(event["name"] == "probing" for event in summary["events"])

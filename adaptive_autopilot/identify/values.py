"""The identification's results as plain values, as `--json` prints them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..control.design.gain_set import LOOPS
from .designed import parameter_changes
from .estimate import Identified
from .evidence import CHANNELS
from .loops import Place, axis_names
from .px4_parameters import Export
from .step import Step


def refusal_values(reason: str) -> dict[str, Any]:
    nothing = dict.fromkeys(CHANNELS)
    return {
        "identified": False,
        "reason": reason,
        **nothing,
        "reasons": dict.fromkeys(CHANNELS, reason),
    }


def result_values(found: Identified, step: Step, export: Export) -> dict[str, Any]:
    values: dict[str, Any] = {"identified": True, "reason": None}
    values |= {name: _channel(found, number) for number, name in enumerate(CHANNELS)}
    values["reasons"] = {k: v or None for k, v in zip(CHANNELS, found.reasons, strict=True)}
    for name, measured in (("hover_thrust", found.hover_thrust), ("drag", found.drag)):
        values[name], values[f"{name}_sd"] = measured or (None, None)
    goal = parameter_changes(found.tune, step, step.goal)
    changed = {change.name: change.after for change in export.changes}
    return values | {
        "parameters": {**export.flown, **changed} if changed else {},
        "flown": dict(export.flown),
        "goal": {name: change.after for name, change in goal.items()},
        "fly_again": step.fly_again,
        "unchanged": _by_loop(step.kept.get),
        "margins": {tune: _by_loop(partial(_margins, step, tune)) for tune in step.responses},
        "notes": found.notes + export.notes,
    }


def _channel(found: Identified, number: int) -> dict[str, Any] | None:
    if found.reasons[number]:
        return None
    axis = (*found.aircraft.axes(), found.aircraft.thrust)[number]
    values = {
        "effectiveness": axis.effectiveness,
        "effectiveness_sd": axis.effectiveness_sd,
        "lag_s": axis.lag,
        "lag_s_sd": axis.lag_sd,
        "delay_s": axis.delay,
        "delay_s_sd": axis.delay_sd,
        "total_lag_s": axis.lag + axis.delay,
        "total_lag_s_sd": axis.total_lag_sd,
        "held_out_miss": found.held_out[number],
        "band_hz": found.band_hz(number),
    }
    if number == 3:
        return values
    resonances = [
        {"frequency_hz": each.hertz, "damping_ratio": each.damping, "share": each.share}
        for each in found.resonances[number]
    ]
    return values | {"resonances": resonances}


def _margins(step: Step, tune: str, place: Place) -> dict[str, float] | None:
    response = step.responses[tune].get(place)
    if response is None or response.margins is None:
        return None
    values = {
        "phase_deg": response.margins.phase_deg,
        "gain_db": response.margins.gain_db,
        "crossover_rad_s": response.margins.crossover,
    }
    if place[0] == "rate":
        values["distance"] = step.distances[tune][place[1]].distance
    return values


def _by_loop(value: Callable[[Place], object]) -> dict[str, dict[str, object]]:
    return {
        loop: {name: value((loop, n)) for n, name in enumerate(axis_names(loop))} for loop in LOOPS
    }

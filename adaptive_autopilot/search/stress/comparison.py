"""The soft rules: where a flight is clearly worse than its twin, or than the flight before it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...logs.table import Array
from ...sim.monitor import Monitor
from .oscillation import OSCILLATION_RAD_S, sustained_oscillation

_RATIO = 1.5
_MEAN_RATIO = 1.2  # chance moves a mean less than a peak
# For each rule on the mission: the figure, what it may exceed its ratio by, and their unit.
_TRACKING = {
    "peak-error": ("position_max_m", 0.2, "m"),
    "mean-error": ("position_rms_m", 0.05, "m"),
    "body-rate": ("rate_rms_rad_s", 0.1, "rad/s"),
    "yaw-error": ("yaw_rms_deg", 2.0, "degrees"),
}
_ENDING_SLACK_RAD_S = 0.3  # one may be handed over in a turn, and the other in a hover
_TOUCHDOWN_SLACK = ((0.5, 1.0, "m/s"), (5.0, math.degrees(1.0), "degrees"), (0.5, 1.0, "rad/s"))
_SHORTEST_S = 2.0  # of a part that is compared
_HELD_S = 8.0  # longer than any hold that ends by itself


def worse_than_twin(flight: Monitor, twin: Monitor) -> dict[str, str]:
    """Unless both complete the mission, it is compared for as long as both flew it."""
    spans = [_tracked(each) for each in (flight, twin)]
    common_s = min(end - start for start, end in spans)
    if flight.trace.summary()["completed"] and twin.trace.summary()["completed"]:
        common_s = 1e9
    found: dict[str, str] = {}
    if common_s > _SHORTEST_S:
        own, fixed = (each.trace.figures(0.0, common_s) for each in (flight, twin))
        for name, (key, slack, unit) in _TRACKING.items():
            ratio = _MEAN_RATIO if name == "mean-error" else _RATIO
            found[name] = _excess(own[key], fixed[key], slack, unit, ratio)
    # The two endings are compared too, unless one was cut short by the ground.
    until_s = [start + common_s for start, _ in spans]
    if not any("ground-contact" in each.broken for each in (flight, twin)):
        until_s = [math.inf, math.inf]
        found["touchdown"] = _harder_touchdown(flight, twin)
        ending, usual = _rate_after(flight, spans[0][1]), _rate_after(twin, spans[1][1])
        if seen := _excess(ending, usual, _ENDING_SLACK_RAD_S, "rad/s"):
            found["body-rate"] = found.get("body-rate") or f"{seen}, after the mission"
    swing = sustained_oscillation(flight, until_s[0])
    if swing > OSCILLATION_RAD_S:
        found["oscillation"] = _excess(swing, sustained_oscillation(twin, until_s[1]), 0.0, "rad/s")
    return {name: seen for name, seen in found.items() if seen}


def unlike_the_first(first: Monitor, later: Monitor) -> str:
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
    key, slack, unit = _TRACKING["peak-error"]
    return _excess(after[key], before[key], slack, unit)


def _tracked(flight: Monitor) -> tuple[float, float]:
    rows = flight.trace.rows()
    return (rows[0, 0], rows[-1, 0]) if len(rows) else (0.0, 0.0)


def _rate_after(flight: Monitor, start_s: float) -> float | None:
    rates: Array = np.reshape(flight.rates, (-1, 3))
    rates = rates[rates[:, 0] > start_s]
    if len(rates) == 0 or rates[-1, 0] - rates[0, 0] < _SHORTEST_S:
        return None
    return float(np.sqrt((rates[:, 1:] ** 2).sum(axis=1).mean()))


def _harder_touchdown(flight: Monitor, twin: Monitor) -> str:
    if twin.touchdown[0] == 0.0:
        return ""
    pairs = zip(flight.touchdown, twin.touchdown, _TOUCHDOWN_SLACK, strict=True)
    found = (_excess(k * own, k * fixed, slack, unit) for own, fixed, (slack, k, unit) in pairs)
    return next(filter(None, found), "")


def _excess(
    own: float | None, other: float | None, slack: float, unit: str, ratio: float = _RATIO
) -> str:
    if own is None or other is None or own <= ratio * other + slack:
        return ""
    return f"{own:.2f} {unit} against {other:.2f} {unit}"


def _probed(summary: dict[str, Any]) -> bool:
    return any(event["name"] == "probing" for event in summary["events"])

"""Where the adaptive gains ended up, and whether they had stopped moving."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..control.maths.vectors import Vec3
from ..logs.table import Flight
from ..messages import Adaptation
from ..parameters.schema import SCHEMA
from .faults import diagnose
from .flown_model import model_of
from .oscillation import oscillations

AXES = ("x", "y", "z")
_LEAST_LEARNING_S = 20.0
_MOST_DRIFT = 0.15
_AT_BOUND = 0.98


@dataclass(frozen=True)
class SettledGain:
    value: float
    """The total's mean over the last quarter of the time spent learning."""
    drift: float
    """Its relative change from the quarter before. Means take out the ripple of manoeuvres."""
    at_bound: bool


def learning_span(flight: Flight) -> tuple[float, float] | None:
    """Return when learning began and ended within the tracked window, if it took place."""
    if "adaptation" not in flight.columns or not flight.gains:
        return None
    time_s = flight.time_s[flight.tracked & (flight.columns["adaptation"] == Adaptation.LEARNING)]
    return (float(time_s[0]), float(time_s[-1])) if len(time_s) else None


def final_gains(flight: Flight) -> dict[str, SettledGain]:
    """Return each logged gain that PX4 has too, by `LOOP/TERM/AXIS`."""
    span = learning_span(flight)
    if span is None:
        return {}
    half_s, three_quarters_s, end_s = np.linspace(*span, 5)[2:]
    gains = {}
    for name in sorted({name.rpartition("/")[0] for name in flight.gains}):
        if has_counterpart(name):
            earlier = _mean(flight, f"{name}/total", half_s, three_quarters_s)
            value = _mean(flight, f"{name}/total", three_quarters_s, end_s)
            bound = _mean(flight, f"{name}/max", three_quarters_s, end_s)
            if earlier is not None and value is not None:
                drift = (value - earlier) / max(abs(value), _smallest_scale(name))
                at_bound = bound is not None and 0 < _AT_BOUND * bound <= value
                gains[name] = SettledGain(value, drift, at_bound)
    return gains


def has_counterpart(gain: str) -> bool:
    """Return whether PX4 has a parameter for this `LOOP/TERM/AXIS`."""
    term, _, axis = gain.rpartition("/")
    return axis in AXES and term.count("/") == 1 and f"gains.{term.replace('/', '.')}" in SCHEMA


def unsettled(flight: Flight) -> list[str]:
    """Return the reasons to think that a longer flight would give other gains."""
    span = learning_span(flight)
    if span is None:
        return []
    if flight.parameters.get("adaptation.model.enabled"):  # the model is what is kept, not θ
        return [] if model_of(flight) else ["the aircraft was not identified"]
    if span[1] - span[0] < _LEAST_LEARNING_S:
        return [
            f"learning lasted {span[1] - span[0]:.0f} s, and {_LEAST_LEARNING_S:.0f} s are needed"
        ]
    gains = sorted(final_gains(flight).items(), key=lambda item: -abs(item[1].drift))
    moving = [
        f"{name} ({gain.drift:+.0%})" for name, gain in gains if abs(gain.drift) > _MOST_DRIFT
    ]
    if not moving:
        return []
    more = f" and {len(moving) - 3} more" if len(moving) > 3 else ""
    return [f"{', '.join(moving[:3])}{more} moved by over {_MOST_DRIFT:.0%} in the last quarter"]


def unsafe(flight: Flight) -> list[str]:
    """Return the reasons to think that the final gains do not fly well."""
    span = learning_span(flight)
    if span is None:
        return []
    reasons = ["the vehicle crashed"] if flight.crashed else []
    reasons += [f"{each.summary}, so {each.check}" for each in diagnose(flight).causes()]
    late = [entry for entry in oscillations(flight) or [] if entry.end_s > sum(span) / 2]
    if late:
        reasons.append(str(late[0]))
    if flight.columns["adaptation"][flight.tracked][-1] == Adaptation.OFF:
        reasons.append(f"adaptation was turned off after {span[1]:.0f} s")
    if not final_gains(flight) and span[1] - span[0] >= _LEAST_LEARNING_S:
        reasons.append("the log has no gains for the end of the flight")
    return reasons


def _mean(flight: Flight, name: str, start_s: float, end_s: float) -> float | None:
    if name not in flight.gains:
        return None
    time_s, values = flight.gains[name]
    inside = values[(time_s >= start_s) & (time_s <= end_s) & np.isfinite(values)]
    return float(inside.mean()) if len(inside) else None


def _smallest_scale(gain: str) -> float:
    """A gain near zero is judged against half of PX4's default, or of P where that is zero."""
    loop, term, _ = gain.split("/")
    own, p = (max(cast(Vec3, SCHEMA[f"gains.{loop}.{t}"].default)) for t in (term, "p"))
    return (own or p) / 2

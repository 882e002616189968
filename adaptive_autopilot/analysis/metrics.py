"""A flight's figures, as `--json` prints them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..logs.table import Array, Flight
from ..logs.tracking import tracking_figures
from .oscillation import oscillations
from .saturation import saturation


def summarise(flight: Flight) -> dict[str, Any]:
    """Return plain values, with None for what the log cannot tell."""
    tracked_s = flight.time_s[flight.tracked]

    def tracked(*names: str, shape: tuple[int, ...] = (3,)) -> Array:
        for name in names:
            if name in flight.columns:
                return flight.columns[name][flight.tracked]
        return np.full((len(tracked_s), *shape), np.nan)

    found = oscillations(flight)
    return {
        "name": flight.name,
        "completed": flight.completed,
        "crashed": flight.crashed,
        "duration_s": flight.duration_s,
        **tracking_figures(
            tracked_s,
            tracked("position_error"),
            tracked("yaw_error", shape=()),
            tracked("true_rates", "rates"),
        ),
        "window_s": [float(tracked_s[0]), float(tracked_s[-1])] if len(tracked_s) else None,
        "oscillations": None if found is None else [vars(entry).copy() for entry in found],
        "saturated_share": max(saturation(flight).values(), default=None),
        **_link(flight),
        "events": [event._asdict() for event in flight.events],
        "notes": list(flight.notes),
    }


def _link(flight: Flight) -> dict[str, float | None]:
    def in_flight(name: str) -> Array:
        if name not in flight.columns:
            return np.zeros(0)
        values = flight.columns[name][flight.airborne]
        return values[np.isfinite(values)]

    intervals, latency = in_flight("interval_s"), in_flight("latency_s")
    known = intervals.sum() > 0
    return {
        "link_rate_hz": float(1 / intervals.mean()) if known else None,
        "link_jitter_ms": float(1e3 * intervals.std()) if known else None,
        "link_longest_gap_ms": float(1e3 * intervals.max()) if known else None,
        "latency_p99_ms": float(1e3 * np.percentile(latency, 99)) if latency.any() else None,
    }

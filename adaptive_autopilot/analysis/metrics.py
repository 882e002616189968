"""A flight's figures, as `--json` prints them."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from ..logs.table import Array, Flight
from .faults import diagnose
from .memo import remembered
from .oscillation import oscillations
from .saturation import saturation
from .step_response import step_responses
from .tracking import tracking
from .vibration import vibration


@remembered
def summarise(flight: Flight) -> dict[str, Any]:
    """Return plain values, with None for what the log does not show."""
    tracked_s = flight.time_s[flight.tracked]

    found, shaking = oscillations(flight), vibration(flight)
    return {
        "name": flight.name,
        "completed": flight.completed,
        "crashed": flight.crashed,
        "ends_in_air": flight.ends_in_air,
        "vehicle": flight.vehicle,
        "duration_s": flight.duration_s,
        **tracking(flight),
        "window_s": [float(tracked_s[0]), float(tracked_s[-1])] if len(tracked_s) else None,
        "faults": [asdict(fault) for fault in diagnose(flight).faults],
        "oscillations": None if found is None else [vars(entry).copy() for entry in found],
        "saturated_share": max(saturation(flight).values(), default=None),
        "vibration_m_s2": shaking.level_m_s2,
        "clipped_samples": shaking.clipped_samples,
        "step_responses": [
            {
                "loop": each.loop,
                "axis": each.axis,
                "rise_s": each.rise_s,
                "overshoot": each.overshoot,
            }
            for each in step_responses(flight)
        ],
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

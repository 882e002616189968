"""Fold a flight's fixed and adaptive gains into PX4's own parameters."""

from __future__ import annotations

import numpy as np

from ..logs.table import Flight
from ..parameters.tuning import tuning_from
from .flown_settings import flown_settings, was_simulated
from .identification.in_flight import designed_in_flight
from .px4_parameters import GAIN_PARAMETERS, PARAMETERS, Export, fit_ranges, gain_changes
from .settling import AXES, final_gains, has_counterpart

__all__ = ["GAIN_PARAMETERS", "px4_gains"]


def px4_gains(flight: Flight) -> Export:
    """Return PX4's gains before and after. Whether they deserve trust is for `settling` to say."""
    settings, learned = flown_settings(flight), final_gains(flight)
    if (designed := designed_in_flight(flight, settings)) is not None:
        return designed
    level, simulated = settings.text("level"), was_simulated(flight)
    # At this level nothing was learned about a real PX4's inner loops, so its values must stand.
    skipped = ("attitude/", "rate/") if level == "position" and not simulated else ()
    tuning = tuning_from(settings)

    def fixed(gain: str, axis: int) -> float:
        loop, term = gain.split("/")
        return float(getattr(getattr(tuning, loop).gains, term)[axis])

    def total(gain: str, axis: int) -> float:
        settled = learned.get(f"{gain}/{AXES[axis]}")
        return fixed(gain, axis) if settled is None else settled.value

    changes = gain_changes(fixed, total)
    for name, (gain, axes, _, _) in PARAMETERS.items():
        if gain.startswith(skipped):
            del changes[name]
        elif any(learned[key].at_bound for a in axes if (key := f"{gain}/{a}") in learned):
            changes[name].remarks.append("ended at its adaptive bound, which was not learned")
    fit_ranges(changes, clamp=True)

    notes = []
    if extra := _without_counterpart(flight):
        notes.append(f"No PX4 counterpart, so not exported: {', '.join(extra)}.")
    if skipped:
        notes.append("At the position level PX4 ran its own attitude and rate gains; they stay.")
    if level != "torque" and not simulated:
        notes.append(
            "The totals assume that the loops on board PX4 flew with the values under 'before'."
        )
    return Export(
        list(changes.values()),
        notes,
        settings.integer("px4.system_id"),
        "as they ended an adaptive flight",
    )


def _without_counterpart(flight: Flight) -> list[str]:
    used = (
        name.rpartition("/")[0]
        for name, series in flight.gains.items()
        if name.endswith(("/theta", "/total")) and np.nan_to_num(series.values).any()
    )
    return sorted({gain.rpartition("/")[0] for gain in used if not has_counterpart(gain)})

"""Designed gains as PX4's parameters."""

from __future__ import annotations

from ...control.design.margins import worst
from ...control.identification.model import Aircraft
from ...parameters.settings import Settings
from ..px4_parameters import Change, Export, fit_ranges, gain_changes
from .loops import Gains, Response, flown_gains


def designed_parameters(
    aircraft: Aircraft, flown: Settings, gains: Gains, found: dict[str, list[Response]]
) -> Export:
    def value(each: Gains, gain: str, axis: int) -> float:
        loop, term = gain.split("/")
        return float(getattr(each[loop][axis], term))

    before = flown_gains(flown)
    changes = gain_changes(lambda g, n: value(before, g, n), lambda g, n: value(gains, g, n))
    # Margins count for more than the least that PX4's metadata suggests, which it does not enforce.
    fit_ranges(changes, clamp=False)
    hover = Change(
        "MPC_THR_HOVER",
        flown.number("hover_thrust"),
        round(min(max(aircraft.hover_thrust, 0.1), 0.8), 3),
    )
    notes = [
        f"The {loop} loop keeps {worst(margins).phase_deg:.0f}° "
        f"and {worst(margins).gain_db:.1f} dB."
        for loop, axes in found.items()
        if (margins := [each.margins for each in axes if each.margins is not None])
    ]
    filters = ", ".join(
        f"{flown.number(f'filters.{name}_hz'):g}"
        for name in ("gyro", "gyro_derivative", "yaw_torque")
    )
    notes.append(
        f"That holds with the gyro, derivative and yaw torque filters as flown: {filters} Hz."
    )
    return Export(
        [*changes.values(), hover],
        notes,
        flown.integer("px4.system_id"),
        "designed for an identified model",
    )

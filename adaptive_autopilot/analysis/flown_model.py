"""The model that the preset `auto` identified in flight, as its bag recorded it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..control.design.gain_set import LOOPS
from ..control.identification.model import Aircraft, Axis
from ..logs.table import Flight


def last_gain(flight: Flight, name: str, end_s: float, otherwise: float) -> float:
    """Return the last finite value on the gains topic up to `end_s`."""
    time_s, values = flight.gains.get(name, (np.zeros(0), np.zeros(0)))
    known = values[(time_s <= end_s) & np.isfinite(values)]
    return float(known[-1]) if len(known) else otherwise


def least_margins(flight: Flight) -> dict[str, tuple[float, float]]:
    """Return each loop's phase and gain margin in the last design in the air, over its axes."""

    def least(name: str) -> float:
        return min(
            last_gain(flight, f"{name}/{axis}/value", flight.end_s, np.inf) for axis in "xyz"
        )

    found = {
        loop: (least(f"{loop}/phase_margin_deg"), least(f"{loop}/gain_margin_db")) for loop in LOOPS
    }
    return {loop: margins for loop, margins in found.items() if margins[0] < np.inf}


def model_of(flight: Flight) -> Aircraft | None:
    """Return the last one in the air."""

    def last(name: str, axis: str = "x", kind: str = "value") -> float:
        return last_gain(flight, f"model/{name}/{axis}/{kind}", flight.end_s, 0.0)

    def axis(letter: str) -> Axis:
        values = [
            last(name, letter) for name in ("effectiveness", "lag", "delay", "damping", "lead")
        ]
        names = ("effectiveness", "lag", "delay", "total_lag", "fast_gain")
        return Axis(*values, *(last(name, letter, "sd") for name in names))

    roll, pitch, yaw = map(axis, "xyz")
    gain, gain_sd = last("thrust", "z"), last("thrust", "z", "sd")
    if min(gain, *(each.effectiveness * each.lag for each in (roll, pitch, yaw))) <= 0.0:
        return None
    uncertainty = gain_sd / gain + roll.lag_sd / roll.lag
    thrust = replace(
        roll, effectiveness=gain, effectiveness_sd=gain_sd, damping=0.0, fast_gain_sd=uncertainty
    )
    x, y, z = (last("gyro_noise", letter) for letter in "xyz")
    hover, walk = last("hover_thrust", "z"), last("velocity_noise")
    return Aircraft(
        roll, pitch, yaw, thrust, hover, last("drag"), (x, y, z), walk, last("link_delay")
    )

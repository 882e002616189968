"""A parameter file from which the next flight starts where this one ended."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..logs.table import Flight
from ..messages import Adaptation
from ..parameters.files import write_parameter_file
from ..parameters.schema import FORMAT_VERSION, TERMS
from ..parameters.stored_model import model_parameters
from ..settings.resolve import resolve
from .flown_model import last_gain, model_of
from .flown_settings import flown_settings, was_simulated
from .settling import AXES


def write_learned_gains(flight: Flight, path: Path) -> None:
    """Write the flight's fixed gains and adaptive law, with its model, or else its last θ as θ0."""
    flown = flown_settings(flight)
    preset = resolve({"preset": flown.text("preset")})
    values: dict[str, object] = {"format_version": FORMAT_VERSION}
    for name, value in flown.values.items():
        changed = name.startswith("adaptation.") and value != preset.values[name]
        if changed or name in ("preset", "alpha_p") or name.startswith("gains."):
            values[name] = value
    if not was_simulated(flight):  # the built-in vehicle says nothing about a real PX4
        values["px4.alpha_p"] = flown.number("px4.alpha_p")
    aircraft = model_of(flight)
    if aircraft is not None:  # the design follows from it, and θ from the design
        write_parameter_file(path, values | model_parameters(aircraft))
        return
    end_s = _end_of_adaptation(flight)
    for loop, terms in TERMS.items():
        for term in terms:
            name = f"adaptation.{loop}.theta0.{term}"
            values[name] = tuple(
                last_gain(flight, f"{loop}/{term}/{axis}/theta", end_s, start)
                for axis, start in zip(AXES, flown.vector(name), strict=True)
            )
    write_parameter_file(path, values)


def _end_of_adaptation(flight: Flight) -> float:
    """After a flight that never left the ground this is before every sample, so θ0 stays."""
    adaptation = flight.columns.get("adaptation", np.full(len(flight.time_s), Adaptation.OFF))
    time_s = flight.time_s[flight.airborne & (adaptation > Adaptation.OFF)]
    return float(time_s[-1]) if len(time_s) else -np.inf

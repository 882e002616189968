"""Fly the simulator from a script or a notebook."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..control.cascade.signals import Reference
from ..errors import InputError
from ..logs.folders import BAG, flight_folder
from ..logs.reader import read_flights
from ..logs.table import Flight
from ..messages import UserSetpoint
from ..missions.external import external_mission
from ..missions.mission import EXTERNAL
from ..missions.requests import request_from
from ..parameters.settings import Settings
from ..settings.notices import law_notices
from ..settings.overrides import simulated
from ..settings.resolve import resolve
from ..settings.sources import checked_mission, save_settings
from ..sim.recording import record
from .signals import Setpoint, reference_of

Function = Callable[[float], Setpoint | Sequence[float]]


def simulate(
    reference: str | os.PathLike[str] | Function = "default",
    *,
    duration_s: float | None = None,
    parameters: Mapping[str, object] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Flight:
    """Fly the built-in vehicle, and return the flight's table.

    `reference` is a mission's name or file, or a function from seconds to a `Setpoint` or to a
    position. The vehicle flies to where the function begins, follows it for `duration_s`, and
    lands; a mission repeats its laps that long. `parameters` are by name, as in a parameter file.
    `out` is a folder that keeps the bag. Raises InputError for bad input; a flight that fails is
    returned, with `completed` false.
    """
    own: dict[str, object] = {
        "mission.source": EXTERNAL if callable(reference) else os.fspath(reference)
    }
    if duration_s is not None:
        own["mission.duration_s"] = duration_s
    chosen = resolve(parameters or {}, own)
    for notice in law_notices(chosen.values, real_px4=False):
        warnings.warn(notice, stacklevel=2)
    settings = simulated(chosen)
    if callable(reference):
        mission = replace(external_mission(settings), script=_script(reference, settings))
    else:
        mission = checked_mission(settings, simulated=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = flight_folder(Path(scratch, mission.name) if out is None else Path(out))
        if out is not None:
            save_settings(chosen, folder)
        record(mission, settings, folder / BAG)
        return read_flights(folder / BAG)[0]


def _script(function: Function, settings: Settings) -> Callable[[float], Reference]:
    def script(time_s: float) -> Reference:
        given = function(time_s)
        setpoint = given if isinstance(given, Setpoint) else Setpoint(given)
        try:
            return reference_of(setpoint)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"the reference at {time_s:g} s is {given!r}; return three numbers, or a Setpoint "
                "with three for each vector and one for each angle"
            ) from error

    if settings.number("mission.duration_s") == 0.0:
        raise InputError("a function of time has no end; give duration_s")
    first = script(0.0)
    if flaw := request_from(UserSetpoint(first), 0.0, settings).flaw:
        raise InputError(f"the reference at 0 s {flaw}")
    if first.position[2] >= 0.0:
        raise InputError(
            f"the reference at 0 s has z = {first.position[2]:g}; it must begin in the air, and z "
            "points down, so 3 m above the ground is -3"
        )
    return script

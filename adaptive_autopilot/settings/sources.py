"""The user's files and flags: read in the order in which they override, checked, and saved."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from ..errors import InputError
from ..missions.external import external_mission, is_external
from ..missions.files.reader import load_mission
from ..missions.mission import Mission
from ..missions.placement import place, refuse_shortcuts
from ..missions.simulation import for_simulation
from ..parameters.files import read_parameter_file, write_parameter_file
from ..parameters.schema import DEFAULT_RELEASE, SCHEMA, Value
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..sim.faults import STALLS, parse_faults
from ..sim.population import SUITED
from ..sim.setpoints import Setpoints
from ..text.built_in import DATA
from ..text.terminal import printable
from .layers import Layer, origins
from .notices import law_notices
from .on_board import OnBoard

_SHORTEST_LOSS_S = 0.2  # the heartbeat of a vehicle that stands by comes every 0.1 s
_FOLDER = "flown"
_KINDS = {"mission.source": "missions", "vehicle.airframe": "airframes"}


def user_layers(
    px4_params: Path | str | None, params: Sequence[Path | str], flags: Mapping[str, object]
) -> list[Layer]:
    """PX4's parameters come first, if there are any, and no file keeps a value that they decide."""
    layers = [*map(_read_with_copies, params), Layer("the command line", flags)]
    return under_px4(read_on_board(px4_params, layers), layers) if px4_params else layers


def read_on_board(px4_params: Path | str, layers: Sequence[Layer]) -> OnBoard:
    """Read PX4's parameters as those of the release that the layers name."""
    releases = [each["px4.release"] for each in layers if "px4.release" in each]
    return OnBoard(str(px4_params), str([DEFAULT_RELEASE, *releases][-1]))


def under_px4(on_board: OnBoard, layers: Sequence[Layer]) -> list[Layer]:
    """Put PX4's parameters before the files and the command line, which is the last layer."""
    for file in layers[:-1]:
        on_board.overrule(file)
    on_board.compare(layers[-1])
    return [on_board, *layers]


def announced(layers: Sequence[Layer], real_px4: bool) -> list[Mapping[str, object]]:
    """Say where the values come from, and return the layers to fly."""
    flown: list[Mapping[str, object]] = list(layers)
    has_px4 = any(isinstance(layer, OnBoard) for layer in layers)
    lines = origins(layers) if has_px4 or real_px4 else []
    lines += [f"warning: {text}" for layer in layers for text in layer.warnings]
    given = {n: coerce(n, raw, layer.source) for layer in layers for n, raw in layer.items()}
    lines += [f"warning: {text}" for text in law_notices(given, real_px4)]
    if has_px4 and not real_px4:
        flown, notices = suit_vehicle(layers)
        lines += notices
    for line in lines:
        print(printable(line), file=sys.stderr)
    return flown


def _read_with_copies(path: Path | str) -> Layer:
    values = read_parameter_file(path)
    return Layer(str(path), values | copies_in(Path(path).parent, values))


def with_absolute_paths(values: Mapping[str, Value]) -> dict[str, Value]:
    """Return the values so that they mean the same files in any process and folder."""
    return {**values, **{name: str(path) for name, path in users_files(values).items()}}


def save_settings(settings: Settings, folder: Path) -> None:
    """Save the user's settings and files with the flight, so that it flies again anywhere."""
    copies = copy_into(folder, settings.values)
    write_parameter_file(folder / "parameters.yaml", settings.values | copies)


def save_parameters(settings: Settings, folder: Path) -> Path:
    """Save the settings, and return a file for the nodes, which need absolute paths."""
    save_settings(settings, folder)
    if not users_files(settings.values):
        return folder / "parameters.yaml"
    write_parameter_file(folder / ".nodes.yaml", with_absolute_paths(settings.values))
    return folder / ".nodes.yaml"


def nodes_mission(settings: Settings, simulated: bool) -> Mission:
    """The nodes can follow the user's own node, too."""
    _refuse_one_process_only(settings)
    if is_external(settings):
        return external_mission(settings)
    return checked_mission(settings, simulated)


def _refuse_one_process_only(settings: Settings) -> None:
    faults = parse_faults(settings.text("vehicle.faults"))
    asked = {
        "a stall": any(fault.name in STALLS for fault in faults),
        "vehicle.setpoints": settings.text("vehicle.setpoints") != "none",
        "vehicle.flights": settings.integer("vehicle.flights") > 1,
    }
    for what, is_asked in asked.items():
        if is_asked:
            raise InputError(f"{what} works only in `sim`, where all nodes share one process")


def checked_mission(settings: Settings, simulated: bool = False) -> Mission:
    """Load the mission, and refuse now what the supervisor would refuse on the ground.

    Pass `simulated` only where no aircraft can be listening.
    """
    pattern = settings.text("vehicle.setpoints")
    if simulated and pattern != "none":
        user = Setpoints(settings.integer("vehicle.seed"), settings.number("mission.speed_m_s"))
        return replace(external_mission(settings), script=user.pattern(pattern))
    mission = load_mission(settings.text("mission.source"))
    if simulated:
        mission = for_simulation(mission, settings)
    refuse_shortcuts(mission)
    if mission.home is None or not settings.flag("mission.true_coordinates"):
        place(mission, (0.0, 0.0, 0.0), 0.0, None, settings)
    return mission


def users_files(values: Mapping[str, Value]) -> dict[str, Path]:
    """Return the absolute path of each file that the values name. A built-in name is none."""
    files = {}
    for name, kind in _KINDS.items():
        source = str(values.get(name, ""))
        path = os.path.expanduser(source) if source.isprintable() else source
        built_in = source in (each.stem for each in (DATA / kind).glob("*.yaml"))
        if not built_in and os.path.isfile(path):
            files[name] = Path(path).absolute()
    return files


def copy_into(folder: Path, values: Mapping[str, Value]) -> dict[str, Value]:
    """Copy the user's files, and return their new names, relative to `folder`."""
    copies: dict[str, Value] = {}
    for name, source in users_files(values).items():
        copy = PurePosixPath(_FOLDER, _KINDS[name], source.name)
        (folder / copy).parent.mkdir(parents=True, exist_ok=True)
        if not ((folder / copy).exists() and source.samefile(folder / copy)):
            shutil.copyfile(source, folder / copy)
        copies[name] = str(copy)
    return copies


def copies_in(folder: Path, values: Mapping[str, Value]) -> dict[str, Value]:
    """Return the absolute names of the copies that a parameter file in `folder` refers to."""
    return {
        name: str((folder / source).absolute())
        for name in _KINDS
        if (source := str(values.get(name, ""))).startswith(f"{_FOLDER}/")
        and os.path.isfile(folder / source)
    }


def suit_vehicle(
    layers: Sequence[Mapping[str, object]],
) -> tuple[list[Mapping[str, object]], list[str]]:
    """The first layer is PX4's parameters. Return the layers to fly, and what was assumed."""
    px4, notices = dict(layers[0]), []
    chosen = {name for layer in layers[1:] for name in layer}
    if "hover_thrust" in px4 and "vehicle.airframe" not in chosen:
        px4["vehicle.airframe"] = SUITED
        notices.append(
            f"No airframe was given, so the simulated one hovers at {px4['hover_thrust']:g} and "
            "has the inertia that suits these gains. That tests the mission and the limits, not "
            "the tune; `identify` writes your aircraft's own airframe file."
        )
    loss = px4.get("px4.offboard_loss_s")
    if isinstance(loss, float) and loss < _SHORTEST_LOSS_S and "px4.offboard_loss_s" not in chosen:
        usual = px4["px4.offboard_loss_s"] = SCHEMA["px4.offboard_loss_s"].default
        notices.append(
            f"COM_OF_LOSS_T is {loss:g}, at which PX4 would not stay in offboard. The simulation "
            f"takes {usual}; set that on the aircraft too."
        )
    return [px4, *layers[1:]], notices

"""The user's files and flags: read in the order in which they override, checked, and saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..missions.files.reader import load_mission
from ..missions.mission import Mission
from ..missions.placement import place, refuse_shortcuts
from ..missions.simulation import for_simulation
from ..parameters.files import read_parameter_file, write_parameter_file
from ..parameters.schema import DEFAULT_RELEASE, Value
from ..parameters.settings import Settings
from ..px4.parameter_files import read_px4_parameters
from ..px4.parameter_map import to_settings


def user_layers(
    px4_params: Path | str | None, params: Sequence[Path | str], flags: Mapping[str, object]
) -> list[Mapping[str, object]]:
    layers = [*map(read_parameter_file, params), flags]
    if not px4_params:
        return layers
    release = [DEFAULT_RELEASE, *(each["px4.release"] for each in layers if "px4.release" in each)]
    px4 = read_px4_parameters(Path(px4_params))
    values = to_settings(px4, str(px4_params), str(release[-1]))
    if not values:
        raise InputError(
            f"{px4_params}: holds no multicopter gain or limit; save all of PX4's parameters"
        )
    return [values, *layers]


def with_absolute_paths(values: Mapping[str, Value]) -> dict[str, Value]:
    """Return the values so that they mean the same files in any process and folder."""
    found = dict(values)
    for name in ("mission.source", "vehicle.airframe"):
        path = Path(str(values.get(name, "")))
        if path.suffix and path.is_file():
            found[name] = str(path.absolute())
    return found


def save_parameters(settings: Settings, folder: Path) -> Path:
    """Save the user's settings with the flight, as a file that flies it again."""
    write_parameter_file(folder / "parameters.yaml", with_absolute_paths(settings.values))
    return folder / "parameters.yaml"


def checked_mission(settings: Settings, simulated: bool = False) -> Mission:
    """Load the mission, and refuse now what the supervisor would refuse on the ground.

    Pass `simulated` only where no aircraft can be listening.
    """
    mission = load_mission(settings.text("mission.source"))
    if simulated:
        mission = for_simulation(mission, settings)
    refuse_shortcuts(mission)
    if mission.home is None or not settings.flag("mission.true_coordinates"):
        place(mission, (0.0, 0.0, 0.0), 0.0, None, settings)
    return mission

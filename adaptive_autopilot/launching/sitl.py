"""How to start the user's PX4 SITL build for one flight."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..settings.layers import Layer
from ..settings.sources import read_on_board, under_px4, user_layers
from ..text.built_in import DATA
from ..text.fields import as_number, suggest

_VARIABLE = "PX4_PARAM_"
_HOVER = "MPC_THR_HOVER"


def px4_build(text: str) -> Path:
    build = Path(text).expanduser().absolute()
    if not (build / "bin" / "px4").is_file():
        raise InputError(f"{build} holds no bin/px4; run `make px4_sitl`, and pass px4_build:=DIR")
    return build


def gazebo_scene(build: Path, world: str, model: str) -> dict[str, str]:
    """Return the variables that choose Gazebo's world and model, if this build has them."""
    if not (build / "bin" / "px4-gz_bridge").exists():
        raise InputError(
            f"{build} was built without Gazebo; install Gazebo, delete that folder, and run "
            "`make px4_sitl` again. To fly without Gazebo, pass simulator:=sih"
        )
    airframes = (build / "etc" / "init.d-posix" / "airframes").glob("*_gz_*")
    models = sorted(path.name.partition("_gz_")[2] for path in airframes if not path.suffix)
    if model not in models and "PX4_SYS_AUTOSTART" not in os.environ:
        raise InputError(
            f"model {model!r} has no airframe in {build}; for a model of your own, export "
            f"PX4_SYS_AUTOSTART with an airframe's number, such as 4001; {suggest(model, models)}"
        )
    script = build / "rootfs" / "gz_env.sh"
    found = script.is_file() and re.search(r"PX4_GZ_WORLDS=(.+)", script.read_text())
    worlds = sorted(path.stem for path in Path(found[1]).glob("*.sdf")) if found else []
    if worlds and world not in worlds and "PX4_GZ_STANDALONE" not in os.environ:
        raise InputError(f"world {world!r} is not one of PX4's; {suggest(world, worlds)}")
    return {"PX4_GZ_WORLD": world, "PX4_SIM_MODEL": f"gz_{model}"}


def sitl_layers(px4_params: str, params: Sequence[str], flags: Mapping[str, object]) -> list[Layer]:
    """Like `user_layers`, but start from the hover thrust that the simulated PX4 is given.

    The one in `px4_params` describes another aircraft. With 0.3, Gazebo's x500 does not lift off.
    """
    layers = user_layers(None, params, flags)
    hover = users_parameters().get(_HOVER)
    if px4_params:
        on_board = read_on_board(px4_params, layers)
        if (unused := on_board.pop("hover_thrust", None)) is not None and hover is None:
            on_board.warnings.append(
                f"{px4_params}: {_HOVER} is not used, because the simulated vehicle has its own "
                "hover thrust; to use it in PX4 and in the nodes, export "
                f"{_VARIABLE}{_HOVER}={unused:g}"
            )
        layers = under_px4(on_board, layers)
    if hover is not None:
        variable = _VARIABLE + _HOVER
        own = Layer(variable, {"hover_thrust": coerce("hover_thrust", hover, variable)})
        layers.insert(1 if px4_params else 0, own)
    return layers


def gazebo_isolation() -> dict[str, str]:
    """Keep this flight's Gazebo on loopback and apart from any other, unless the user runs it."""
    if "PX4_GZ_STANDALONE" in os.environ:
        return {}
    own = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"adaptive_autopilot_{os.getpid()}"}
    return {name: os.environ.get(name, value) for name, value in own.items()}


def px4_process(
    build: Path,
    folder: Path,
    settings: Settings,
    port: str,
    namespace: str,
    parameters: Mapping[str, float] | None = None,
) -> tuple[list[str], dict[str, str]]:
    """Return PX4's command and extra environment. Any PX4_PARAM_* of the user's wins.

    It runs in the flight's folder, so the parameters of the user's own SITL stay as they are.
    """
    sih = settings.text("vehicle.airframe") == "sih"
    ours = {
        "NAV_DLL_ACT": 0.0,  # or the x500 will not arm without a ground station
        "COM_OBL_RC_ACT": 5.0,
        "COM_OF_LOSS_T": settings.number("px4.offboard_loss_s"),
        "MAV_SYS_ID": settings.integer("px4.system_id"),
        "UXRCE_DDS_SYNCT": 0.0,  # time sync would stretch the stamps towards wall time
        **(parameters or {}),
    }
    if sih and settings.text("level") == "torque":
        ours["SIH_T_TAU"] = 0.02  # SIH's motor lag doubles with 100 Hz commands
    users = users_parameters()
    rootfs = folder / "px4"
    shutil.copytree(DATA / "sitl", rootfs / "hooks", copy_function=shutil.copyfile)
    if (build / "rootfs" / "gz_env.sh").is_file():
        shutil.copy(build / "rootfs" / "gz_env.sh", rootfs)
    lines = (
        f"{name} {value:.10g} {'required' if name in users else 'optional'}\n"
        for name, value in (ours | users).items()
    )
    (rootfs / "hooks" / "parameters.txt").write_text("".join(lines))
    environment = {
        "PX4_SIM_MODEL": "sihsim_quadx" if sih else "gz_x500",
        "PX4_UXRCE_DDS_PORT": port,
        "PX4_UXRCE_DDS_NS": namespace.strip("/"),
    }
    command = [str(build / "bin" / "px4"), "-d", "-s", "hooks/start.sh", "-w", str(rootfs)]
    return [*command, str(build / "etc")], environment


def users_parameters() -> dict[str, float]:
    found = {}
    for variable, text in os.environ.items():
        if variable.startswith(_VARIABLE):
            if not re.fullmatch(r"\w+", variable, re.ASCII):
                raise InputError(f"{variable!r} names no PX4 parameter; unset it")
            found[variable.removeprefix(_VARIABLE)] = as_number(text, variable)
    return found

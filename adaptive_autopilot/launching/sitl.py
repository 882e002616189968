"""How to start the user's PX4 SITL build for one flight."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from ..errors import InputError
from ..parameters.settings import Settings

# By our airframe of the same name or hover thrust: PX4's airframe number and model.
_MODELS = {"x500": ("4001", "gz_x500"), "sih": ("10040", "sihsim_quadx")}


def px4_build(text: str) -> Path:
    build = Path(text).expanduser().absolute()
    if not (build / "bin" / "px4").is_file():
        raise InputError(f"{build} holds no bin/px4; run `make px4_sitl`, and pass px4_build:=DIR")
    return build


def px4_process(
    build: Path, folder: Path, settings: Settings, port: str, namespace: str
) -> tuple[list[str], dict[str, str]]:
    """Return PX4's command and extra environment. Any PX4_PARAM_* of the user's wins.

    It runs in the flight's folder, so the parameters of the user's own SITL stay as they are.
    """
    rootfs = folder / "px4"
    rootfs.mkdir()
    if (build / "rootfs" / "gz_env.sh").is_file():
        shutil.copy(build / "rootfs" / "gz_env.sh", rootfs)
    airframe = settings.text("vehicle.airframe")
    defaults = {
        "PX4_PARAM_NAV_DLL_ACT": "0",  # or the x500 will not arm without a ground station
        "PX4_PARAM_COM_OBL_RC_ACT": "5",
        "PX4_PARAM_COM_OF_LOSS_T": str(settings.number("px4.offboard_loss_s")),
    }
    if airframe == "sih" and settings.text("level") == "torque":
        defaults["PX4_PARAM_SIH_T_TAU"] = "0.02"  # SIH's motor lag doubles with 100 Hz commands
    number, model = _MODELS[airframe]
    environment = {name: os.environ.get(name, value) for name, value in defaults.items()} | {
        "PX4_SYS_AUTOSTART": number,
        "PX4_SIM_MODEL": model,
        "PX4_UXRCE_DDS_PORT": port,
        "PX4_UXRCE_DDS_NS": namespace.strip("/"),
    }
    return [str(build / "bin" / "px4"), "-d", "-w", str(rootfs), str(build / "etc")], environment

"""The one table of nodes, which the launch files and `fly` both read."""

from __future__ import annotations

import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..missions.external import is_external
from ..missions.mission import is_autotune
from ..nodes.launcher import PID_VARIABLE
from ..parameters.files import write_parameter_file
from ..parameters.settings import Settings
from ..px4.diagnosis import remaps
from ..px4.msgs_package import load_px4_msgs, load_tf2_msgs, search_paths
from ..settings.overrides import Overrides
from ..settings.sources import save_parameters

PACKAGE = "adaptive_autopilot"
FLIGHT_NODES = ("recorder", "identifier", "attitude_loop", "position_loop", "mission")
"""Each is a node's name, its executable and its module in `nodes/`."""
VEHICLE_NODE = "vehicle"
YIELD_S = 4.0
"""For the loops to hand a real PX4 over after the supervisor has died."""


@dataclass(frozen=True)
class Graph:
    nodes: tuple[str, ...]
    parameter_files: tuple[Path, ...]
    environment: dict[str, str]
    # A full disk must not be able to stall a node that logs.
    ros_arguments: tuple[str, ...] = ("--disable-external-lib-logs",)


def normal_namespace(text: str) -> str:
    """Return it empty, or with one leading slash."""
    parts = text.strip("/").split("/") if text.strip("/") else []
    if not all(re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", part) for part in parts):
        raise InputError(f"namespace {text!r} is not a ROS name; use letters, digits and _")
    return "".join(f"/{part}" for part in parts)


def prepare(
    settings: Settings, forced: Overrides, folder: Path, isolation: dict[str, str], vehicle: bool
) -> Graph:
    """Write the nodes' parameters into the flight's folder. `vehicle` adds the built-in one."""
    folder = folder.resolve()
    write_parameter_file(folder / ".overrides.yaml", forced | {"recorder.directory": str(folder)})
    files = (save_parameters(settings, folder), folder / ".overrides.yaml")
    modules = [load_px4_msgs(settings.text("px4.release"))]
    modules += [load_tf2_msgs()] if is_external(settings) else []
    exports = [f"export {name}={shlex.quote(value)}\n" for name, value in isolation.items()]
    exports += [
        f'export {name}={shlex.quote(value)}"${{{name}:+:${name}}}"\n'
        for name, value in search_paths(modules).items()
    ]
    if exports:
        (folder / "domain.sh").write_text("".join(exports))
    tells_pilot = is_autotune(settings) and bool((settings.values | forced)["px4.mavlink"])
    nodes = (*["messenger"] * tells_pilot, *FLIGHT_NODES, *[VEHICLE_NODE] * vehicle)
    # BLAS would start a thread for each core in every node.
    own = {"OPENBLAS_NUM_THREADS": "1", PID_VARIABLE: str(os.getpid())}
    return Graph(nodes, files, isolation | own)


def user_hint(folder: Path, namespace: str) -> str:
    """Return how to start the user's node, for the mission `external`."""
    script = folder.resolve() / "domain.sh"
    source = f"source {shlex.quote(str(script))} and " if script.exists() else ""
    return f"Once this says `ready`, {source}start your node. A PX4 node needs {remaps(namespace)}"

"""What the three launch files share: their arguments, and the table of nodes as launch actions."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
    TimerAction,
)
from launch.event_handlers import OnProcessExit, OnProcessStart
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from ..errors import InputError
from ..logs.folders import BAG, flight_folder
from ..missions.external import is_external
from ..missions.mission import is_autotune
from ..nodes.launcher import PID_VARIABLE
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..px4.msgs_package import installed_release, load_px4_msgs
from ..settings.layers import Layer
from ..settings.overrides import Overrides, check_level, with_overrides
from ..settings.resolve import resolve
from ..settings.sources import announced, nodes_mission, user_layers
from .graph import PACKAGE, VEHICLE_NODE, YIELD_S, normal_namespace, prepare, user_hint

Arguments = Mapping[str, str]
_ENDING_S = "10"  # the hand-over alone may take most of launch's usual 5 s

# Each of these launch arguments sets one parameter, unless it is left empty.
_PARAMETERS = {
    "mission": "mission.source",
    "preset": "preset",
    "level": "level",
    "alpha_p": "alpha_p",
    "adapt": "adaptation.enabled",
    "duration": "mission.duration_s",
    "system_id": "px4.system_id",
    "allow_torque": "safety.allow_torque",
    "mavlink": "px4.mavlink",
    "airframe": "vehicle.airframe",
    "scenario": "vehicle.scenario",
    "seed": "vehicle.seed",
}


def setting(*names: str) -> dict[str, tuple[str, str]]:
    """Return the default and the description of launch arguments that set a parameter."""
    return {name: ("", f"Sets {_PARAMETERS[name]}.") for name in names}


_COMMON = {
    **setting("mission", "preset", "level", "alpha_p", "adapt", "duration", "system_id"),
    "params": ("", "Parameter files, separated by colons; later ones win."),
    "px4_params": ("", "PX4's parameters: a file, or a MAVLink link such as serial:/dev/ttyACM0."),
    "namespace": ("", "The vehicle's namespace."),
    "out": ("", "The flight's folder; by default a new one in ./flights."),
}


def describe(own: Mapping[str, tuple[str, str]], actions: Callable[[Arguments], list[Any]]) -> Any:
    """Return a launch description. `own` gives each further argument's default and description."""
    declared = {**_COMMON, **own}

    def begin(context: Any) -> list[Any]:
        return actions({name: context.launch_configurations[name] for name in declared})

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in declared.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=begin)])


def launch_settings(
    arguments: Arguments,
    base: Mapping[str, object],
    real_px4: bool = True,
    read_layers: Callable[[str, Sequence[str], Mapping[str, object]], list[Layer]] = user_layers,
) -> Settings:
    """`base` holds the launch file's own values, which all that the user gives overrides."""
    flags = {
        parameter: coerce(parameter, arguments[name], f"launch argument {name}")
        for name, parameter in _PARAMETERS.items()
        if arguments.get(name)
    }
    flags |= installed_release() if real_px4 else {}
    files = list(filter(None, arguments["params"].split(":")))
    layers = read_layers(arguments["px4_params"], files, flags)
    if not real_px4:
        return resolve(base, *announced(layers, real_px4))
    return resolve(*announced([Layer("the launch file's defaults", base), *layers], real_px4))


def node_actions(
    arguments: Arguments,
    settings: Settings,
    forced: Overrides,
    isolation: dict[str, str],
    vehicle: bool,
) -> tuple[Path, list[Any]]:
    """Check everything that can be checked now; return the flight's folder and the nodes."""
    flown = with_overrides(settings, forced)
    check_level(flown)
    nodes_mission(flown, simulated=vehicle or bool(isolation))
    namespace = normal_namespace(arguments["namespace"])
    load_px4_msgs(settings.text("px4.release"))
    folder = flight_folder(Path(arguments["out"]) if arguments["out"] else None).resolve()
    graph = prepare(settings, forced, folder, isolation, vehicle)

    unattended = flown.flag("mission.auto_start")

    def on_exit(name: str) -> Callable[[Any, Any], list[Any]]:
        def react(event: Any, context: Any) -> list[Any]:
            if context.is_shutdown:
                return []
            end = Shutdown(reason=f"{name} ended")
            finished = name == "mission" and event.returncode == 0
            if name == VEHICLE_NODE or finished or event.returncode in (2, 3):
                return [end]
            # A node that is killed ends nothing at once: the others hand the vehicle over.
            if unattended and name == "mission" and not vehicle:
                return [TimerAction(period=YIELD_S, actions=[end])]
            return []

        return react

    nodes = [
        Node(
            package=PACKAGE,
            executable=name,
            namespace=namespace or "/",
            parameters=list(graph.parameter_files),
            ros_arguments=list(graph.ros_arguments),
            additional_env=graph.environment,
            output="screen",
            sigterm_timeout=_ENDING_S,
            on_exit=on_exit(name),
        )
        for name in graph.nodes
    ]
    report = f"After the flight: ros2 run {PACKAGE} adaptive-autopilot report {folder / BAG}"
    hints = [] if unattended or is_autotune(flown) else [report]
    if isolation:
        hints.append(f"To see this flight from another terminal: source {folder / 'domain.sh'}")
    if is_external(flown):
        hints.append(user_hint(folder, namespace))
    ending = _report_at_the_end(folder) if unattended else []
    return folder, [*(LogInfo(msg=hint) for hint in hints), *ending, *nodes]


def _report_at_the_end(folder: Path) -> list[Any]:
    """The report blocks launch's event loop. So it waits for the last process, which launch would
    otherwise take for hung, and kill.
    """
    running = set()

    def on_start(event: Any, _: Any) -> None:
        running.add(event.pid)

    def on_exit(event: Any, _: Any) -> None:
        running.discard(event.pid)
        if not running:
            from .outcome import conclude

            if conclude(folder, as_json=False):  # only an exception makes launch exit with 1
                raise RuntimeError("the flight failed")

    handlers = (OnProcessStart(on_start=on_start), OnProcessExit(on_exit=on_exit))
    return [RegisterEventHandler(handler) for handler in handlers]


def delayed_stop(command: Sequence[str], name: str, **options: Any) -> Any:
    """Return a process that outlives Ctrl-C for as long as the hand-over takes."""
    program = shutil.which(command[0])
    if program is None:
        raise InputError(
            f"{command[0]}: no such program; install it as in "
            "https://docs.px4.io/main/en/ros2/user_guide, or give the agent's path as agent:=PATH"
        )
    wrapper = [
        sys.executable,
        "-m",
        f"{PACKAGE}.launching.delayed_stop",
        str(Path(program).absolute()),
    ]
    options["additional_env"] = {
        **options.get("additional_env", {}),
        PID_VARIABLE: str(os.getpid()),
    }
    options.setdefault("sigterm_timeout", _ENDING_S)
    return ExecuteProcess(cmd=[*wrapper, *command[1:]], name=name, output="screen", **options)

"""The nodes with your PX4 SITL build and the micro-XRCE-DDS agent. It arms and takes off itself,
or with mission:=external waits for your node to.
"""

import os
from typing import Any

from launch.actions import Shutdown

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.launching.actions import (
    Arguments,
    delayed_stop,
    describe,
    launch_settings,
    node_actions,
)
from adaptive_autopilot.launching.agent import check_udp_port
from adaptive_autopilot.launching.isolation import (
    OLD_PROFILE_VARIABLE,
    PROFILE,
    isolated_environment,
)
from adaptive_autopilot.launching.sitl import (
    gazebo_isolation,
    gazebo_scene,
    px4_build,
    px4_process,
    sitl_layers,
)
from adaptive_autopilot.missions.mission import is_autotune
from adaptive_autopilot.px4.mavlink_links import is_link
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import TUNING
from adaptive_autopilot.settings.overrides import px4_sitl

_ARGUMENTS = {
    "px4_build": ("~/PX4-Autopilot/build/px4_sitl_default", "The folder that holds bin/px4."),
    "simulator": ("gazebo", "gazebo for the x500, or sih for PX4's own quadrotor."),
    "world": ("", "One of PX4's Gazebo worlds, such as windy; by default PX4_GZ_WORLD or default."),
    "model": ("x500", "One of PX4's Gazebo multicopters."),
    "agent": ("MicroXRCEAgent", "The agent's executable."),
    "port": ("8888", "The agent's UDP port."),
}
_ONBOARD_LINK = "udpout:127.0.0.1:14580"
_AIRFRAMES = {"gazebo": "x500", "sih": "sih"}


def _actions(arguments: Arguments) -> list[Any]:
    if arguments["simulator"] not in _AIRFRAMES:
        raise InputError(f"simulator is {arguments['simulator']!r}; choose gazebo or sih")
    if is_link(arguments["px4_params"]):
        raise InputError("this launch starts a PX4 of its own, so px4_params must be a file")
    build = px4_build(arguments["px4_build"])
    check_udp_port(arguments["port"], "To leave it running, choose another port with port:=")
    airframe = {"airframe": _AIRFRAMES[arguments["simulator"]]}
    settings = launch_settings({**arguments, **airframe}, {}, read_layers=sitl_layers)
    # These nodes arm what they find, so they must not find an aircraft on the network.
    isolation, scene = isolated_environment(), {}
    if arguments["simulator"] == "gazebo":
        world = arguments["world"] or os.environ.get("PX4_GZ_WORLD", "default")
        scene = gazebo_scene(build, world, arguments["model"])
        isolation |= gazebo_isolation()
    given = read_px4_parameters(arguments["px4_params"]) if arguments["px4_params"] else {}
    tuning = {name: value for name, value in given.items() if name in TUNING}
    command = [arguments["agent"], "udp4", "-p", arguments["port"]]
    profile = {OLD_PROFILE_VARIABLE: PROFILE}
    agent = delayed_stop(command, "agent", additional_env=isolation | profile, on_exit=_end)
    forced = px4_sitl(settings)
    if is_autotune(settings):  # a pilot flies it
        forced = px4_sitl(settings, auto_start=False) | {"px4.mavlink": _ONBOARD_LINK}
    folder, nodes = node_actions(arguments, settings, forced, isolation, vehicle=False)
    px4, environment = px4_process(
        build, folder, settings, arguments["port"], arguments["namespace"], tuning
    )
    return [
        agent,
        delayed_stop(px4, "px4", additional_env=environment | scene | isolation, on_exit=_end),
        *nodes,
    ]


def _end(event: Any, context: Any) -> list[Any]:
    return [] if context.is_shutdown else [Shutdown(reason=f"{event.process_name} ended")]


def generate_launch_description() -> Any:
    return describe(_ARGUMENTS, _actions)

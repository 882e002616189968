"""The nodes with your PX4 SITL build and the micro-XRCE-DDS agent. It arms and takes off itself."""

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
from adaptive_autopilot.launching.isolation import (
    OLD_PROFILE_VARIABLE,
    PROFILE,
    isolated_environment,
)
from adaptive_autopilot.launching.sitl import px4_build, px4_process
from adaptive_autopilot.settings.overrides import SITL

_ARGUMENTS = {
    "px4_build": ("~/PX4-Autopilot/build/px4_sitl_default", "The folder that holds bin/px4."),
    "simulator": ("gazebo", "gazebo for the x500, or sih for PX4's own quadrotor."),
    "agent": ("MicroXRCEAgent", "The agent's executable."),
    "port": ("8888", "The agent's UDP port."),
}
_AIRFRAMES = {"gazebo": "x500", "sih": "sih"}


def _actions(arguments: Arguments) -> list[Any]:
    if arguments["simulator"] not in _AIRFRAMES:
        raise InputError(f"simulator is {arguments['simulator']!r}; choose gazebo or sih")
    build = px4_build(arguments["px4_build"])
    settings = launch_settings({**arguments, "airframe": _AIRFRAMES[arguments["simulator"]]}, {})
    # These nodes arm what they find, so they must not find an aircraft on the network.
    isolation = isolated_environment()
    folder, nodes = node_actions(arguments, settings, SITL, isolation, vehicle=False)
    px4, environment = px4_process(
        build, folder, settings, arguments["port"], arguments["namespace"]
    )
    agent = [arguments["agent"], "udp4", "-p", arguments["port"]]
    return [
        delayed_stop(agent, "agent", additional_env=isolation | {OLD_PROFILE_VARIABLE: PROFILE}),
        delayed_stop(px4, "px4", additional_env=environment | isolation, on_exit=Shutdown()),
        *nodes,
    ]


def generate_launch_description() -> Any:
    return describe(_ARGUMENTS, _actions)

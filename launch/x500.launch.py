"""The nodes and the agent on an X500's companion computer. The pilot arms and selects offboard."""

from functools import partial
from pathlib import Path
from typing import Any

from launch.actions import LogInfo

from adaptive_autopilot.launching.actions import (
    Arguments,
    delayed_stop,
    describe,
    launch_settings,
    node_actions,
    setting,
)
from adaptive_autopilot.launching.agent import after_exit, agent_command
from adaptive_autopilot.launching.aircraft import aircraft_layers
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.settings.overrides import real_px4

_ARGUMENTS = {
    "link": ("serial", "serial, udp, or none if the agent is already running."),
    "device": ("/dev/ttyUSB0", "The serial port."),
    "baud": ("921600", "The serial port's speed."),
    "port": ("8888", "The agent's UDP port."),
    "agent": ("MicroXRCEAgent", "The agent's executable."),
    **setting("allow_torque"),
}


def _actions(arguments: Arguments) -> list[Any]:
    def ended(event: Any, context: Any) -> list[Any]:
        return [] if context.is_shutdown else [LogInfo(msg=after_exit(arguments, event.returncode))]

    command = agent_command(arguments)
    again = {"respawn": True, "respawn_delay": 2.0, "on_exit": ended}
    agent = [delayed_stop(command, "agent", **again)] if command else []
    cautious = read_parameter_file(Path(__file__).parents[1] / "config" / "x500.yaml")
    settings = launch_settings(arguments, cautious, read_layers=partial(aircraft_layers, cautious))
    return [
        *agent,
        *node_actions(arguments, settings, real_px4(auto_start=False), {}, vehicle=False)[1],
    ]


def generate_launch_description() -> Any:
    return describe(_ARGUMENTS, _actions)

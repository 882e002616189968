"""The nodes and the agent on an X500's companion computer. The pilot arms and selects offboard."""

from pathlib import Path
from typing import Any

from launch.actions import LogInfo

from adaptive_autopilot.launching import aircraft
from adaptive_autopilot.launching.actions import (
    Arguments,
    delayed_stop,
    describe,
    launch_settings,
    node_actions,
    setting,
)
from adaptive_autopilot.launching.agent import after_exit, agent_command
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.parameters.values import as_flag
from adaptive_autopilot.settings.layers import Layer
from adaptive_autopilot.settings.overrides import real_px4

_ARGUMENTS = {
    "link": ("serial", "serial, udp, or none if the agent is already running."),
    "device": ("/dev/ttyUSB0", "The serial port."),
    "baud": ("921600", "The serial port's speed."),
    "port": ("8888", "The agent's UDP port."),
    "agent": ("MicroXRCEAgent", "The agent's executable."),
    aircraft.ALLOW_UNSAFE: ("false", "Engage even if the review of PX4's parameters says not to."),
    **setting("allow_torque", "mavlink"),
}


def _actions(arguments: Arguments) -> list[Any]:
    def ended(event: Any, context: Any) -> list[Any]:
        return [] if context.is_shutdown else [LogInfo(msg=after_exit(arguments, event.returncode))]

    command = agent_command(arguments)
    again = {"respawn": True, "respawn_delay": 2.0, "on_exit": ended}
    agent = [delayed_stop(command, "agent", **again)] if command else []
    cautious = read_parameter_file(Path(__file__).parents[1] / "config" / "x500.yaml")
    layers: list[Layer] = []

    def read_layers(*given: Any) -> list[Layer]:
        layers.extend(aircraft.aircraft_layers(cautious, *given))
        return layers

    settings = launch_settings(arguments, cautious, read_layers=read_layers)
    forced = real_px4(auto_start=False) | aircraft.mavlink(layers, settings)
    if not as_flag(arguments[aircraft.ALLOW_UNSAFE], f"launch argument {aircraft.ALLOW_UNSAFE}"):
        forced |= aircraft.refusal(layers, settings)
    folder, nodes = node_actions(arguments, settings, forced, {}, vehicle=False)
    aircraft.save_px4_parameters(layers, folder)
    return [*agent, *nodes]


def generate_launch_description() -> Any:
    return describe(_ARGUMENTS, _actions)

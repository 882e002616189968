"""The nodes and the agent on an X500's companion computer. The pilot arms and selects offboard."""

from pathlib import Path
from typing import Any

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.launching.actions import (
    Arguments,
    delayed_stop,
    describe,
    launch_settings,
    node_actions,
    setting,
)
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
    transports = {
        "serial": ["serial", "--dev", arguments["device"], "-b", arguments["baud"]],
        "udp": ["udp4", "-p", arguments["port"]],
        "none": [],
    }
    if arguments["link"] not in transports:
        raise InputError(f"link is {arguments['link']!r}; choose serial, udp or none")
    transport = transports[arguments["link"]]
    agent = [delayed_stop([arguments["agent"], *transport], "agent")] if transport else []
    cautious = read_parameter_file(Path(__file__).parents[1] / "config" / "x500.yaml")
    settings = launch_settings(arguments, cautious)
    return [
        *agent,
        *node_actions(arguments, settings, real_px4(auto_start=False), {}, vehicle=False)[1],
    ]


def generate_launch_description() -> Any:
    return describe(_ARGUMENTS, _actions)

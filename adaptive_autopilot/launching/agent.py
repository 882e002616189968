"""The agent's command line for a launch, refused early if its port cannot be used."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..errors import InputError
from ..px4.local_processes import holders, udp_sockets
from ..px4.serial_port import baud_constant, open_port


def agent_command(arguments: Mapping[str, str]) -> list[str]:
    """Return nothing for the link `none`. The agent itself would wait silently, or share a port."""
    link, device, port = arguments["link"], arguments["device"], arguments["port"]
    if link == "none":
        return []
    if link == "serial":
        baud_constant(arguments["baud"])
        os.close(open_port(device))
        return [arguments["agent"], "serial", "--dev", device, "-b", arguments["baud"]]
    if link != "udp":
        raise InputError(f"link is {link!r}; choose serial, udp or none")
    check_udp_port(port, "If it is the agent that you want to fly with, launch with link:=none")
    return [arguments["agent"], "udp4", "-p", port]


def check_udp_port(port: str, otherwise: str) -> None:
    """Refuse a port that the agent cannot open. `otherwise` says how to leave its user running."""
    if not (port.isdecimal() and 0 < int(port) < 65536):
        raise InputError(f"port is {port!r}; it must be a whole number from 1 to 65535")
    for name, taken in udp_sockets().items():
        if taken == int(port):
            raise InputError(
                f"UDP port {port} is in use by {', '.join(holders(name)) or 'another program'}; "
                f"stop it. {otherwise}"
            )


def after_exit(arguments: Mapping[str, str], status: int) -> str:
    """Return what to tell the user when the agent has ended by itself."""
    try:
        agent_command(arguments)
    except InputError as error:
        cause = str(error)
    else:
        cause = "its own messages are above"
    return (
        f"The agent ended with status {status}: {cause}. It is started again. In flight, PX4's "
        "offboard failsafe has the vehicle, so take over with the sticks and land."
    )

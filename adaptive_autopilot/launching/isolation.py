"""Keeps flights with the built-in vehicle on this machine, each in a DDS domain of its own."""

from __future__ import annotations

import importlib.metadata
import os
import random
import socket

from ..errors import InputError
from ..nodes.launcher import ISOLATED_VARIABLE, is_isolated
from ..text.built_in import DATA

OLD_PROFILE_VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"
PROFILE = str(DATA / "loopback.xml")
_LOOPBACK = {
    "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
    "FASTDDS_DEFAULT_PROFILES_FILE": PROFILE,
    # Each of these would override the profile, or add peers to it.
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "ROS_LOCALHOST_ONLY": "",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}

_DOMAINS = range(40, 100)  # above 101 the ports run into the ephemeral range
_claims: list[socket.socket] = []


def isolated_environment() -> dict[str, str]:
    """Return the variables for a new isolated domain, which is ours until this process ends.

    Inside an isolated domain, return nothing: that is how several built-in vehicles share one.
    """
    if is_isolated():
        return {}
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) != os.environ.get("ROS_DOMAIN_ID") and _claim(domain):
            own = {"ROS_DOMAIN_ID": str(domain), ISOLATED_VARIABLE: "1"}
            return _LOOPBACK | own | {OLD_PROFILE_VARIABLE: "" if has_fast_dds_3() else PROFILE}
    raise InputError("every DDS domain from 40 to 99 is in use on this machine; end another flight")


def has_fast_dds_3() -> bool:
    """From Kilted on, each node warns if the profile is also given under its old name."""
    try:
        return int(importlib.metadata.version("rclpy").split(".")[0]) >= 9
    except importlib.metadata.PackageNotFoundError:
        return False


def _claim(domain: int) -> bool:
    """A domain is free if nothing holds its discovery ports, such as an agent with an aircraft."""
    base = 7400 + 250 * domain
    claim = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        claim.bind(("127.0.0.1", base + 9))  # unused by DDS
        for port in (base, *range(base + 10, base + 30, 2)):
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        return False
    _claims.append(claim)
    return True

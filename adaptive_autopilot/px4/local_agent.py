"""Why no PX4 topic is seen, as far as an agent on this computer shows it."""

from __future__ import annotations

import contextlib
import os
from dataclasses import dataclass

from .findings import Finding
from .local_processes import open_files, processes, udp_sockets

_NAMES = ("MicroXRCEAgent", "micro_ros_agent")
_FIRST_PORT, _PORTS_PER_DOMAIN, _LAST_PORT = 7400, 250, 32767
_UNICAST_OFFSET = 10


@dataclass(frozen=True)
class LocalAgent:
    domain: int | None
    """The agent joins a DDS domain only when PX4 has reached it and named one."""


def find_agent() -> LocalAgent | None:
    """Return None if this user runs no agent in this network namespace."""
    sockets, found = udp_sockets(), None
    for folder, name in processes():
        with contextlib.suppress(OSError):
            if name in _NAMES and (folder / "ns/net").samefile("/proc/self/ns/net"):
                ports = {sockets[file] for file in open_files(folder) if file in sockets}
                found = LocalAgent(_domain(ports))
                if found.domain is not None:
                    break
    return found


def _domain(ports: set[int]) -> int | None:
    """A DDS participant holds two neighbouring ports, unlike the agent's own UDP transport."""
    for port in sorted(ports):
        domain, offset = divmod(port - _FIRST_PORT, _PORTS_PER_DOMAIN)
        if _FIRST_PORT <= port < _LAST_PORT and offset >= _UNICAST_OFFSET and port + 1 in ports:
            return domain
    return None


def own_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID", "")
    return int(text) if text.isdecimal() else 0


def no_topics(agent: LocalAgent | None, domain: int) -> Finding:
    if agent is None:
        cause = "no PX4 topics: no agent is running under your user, or PX4 has not reached it"
        fix = (
            "start MicroXRCEAgent, check `uxrce_dds_client status` on PX4, and make ROS_DOMAIN_ID "
            "equal to UXRCE_DDS_DOM_ID"
        )
        return Finding("agent", "error", cause, fix)
    if agent.domain is None:
        fix = (
            "power the flight controller; check the cable (TX goes to RX), that UXRCE_DDS_CFG "
            "names this port, and that both sides use the same speed or address"
        )
        cause = "no PX4 topics: the agent runs, but PX4 has not reached it"
        return Finding("connection", "error", cause, fix)
    if agent.domain != domain:
        cause = f"no PX4 topics: PX4 is in DDS domain {agent.domain}, and ROS is in {domain}"
        fix = f"export ROS_DOMAIN_ID={agent.domain}, or set UXRCE_DDS_DOM_ID to {domain}"
        return Finding("domain", "error", cause, fix)
    cause = (
        "no PX4 topics: PX4 has reached the agent, but publishes nothing. It is probably waiting "
        "for time sync, which needs 500 round trips under 10 ms"
    )
    fix = (
        "if this lasts over 30 s, set UXRCE_DDS_SYNCT to 0 and reboot PX4; this package needs no "
        "time sync. If it is 0 already and you use ROS_LOCALHOST_ONLY, set UXRCE_DDS_PTCFG to 1"
    )
    return Finding("time sync", "error", cause, fix)

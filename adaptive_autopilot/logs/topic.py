"""What a bag stores about a topic."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..px4.wire import PREFIX

_UNDER = f"{PREFIX}/recorded/"
_SIDES = {"in": "to_px4", "out": "from_px4"}
_RECORDED = re.compile(rf"(.*/|){_UNDER}(.+)")
_PX4 = re.compile(r"(.*/|)fmu/(in|out)/(.+)")
_OWN = re.compile(rf"(.*/|){PREFIX}/(.+)")


@dataclass(frozen=True)
class Topic:
    name: str
    type_name: str
    definition: str = ""
    """Empty where the bag embeds none."""
    definition_format: str = "ros2msg"
    qos: str = ""
    """The offered profiles, as rosbag2's YAML text."""


def recorded_name(live: str) -> str:
    """Return the name under which a bag stores a topic.

    Played back under its own name, a topic could command a vehicle or our nodes, or pass for a
    vehicle. No namespace turns the recorded name into one that PX4 or a node listens to.
    """
    if _RECORDED.fullmatch(live):
        return live
    if match := _PX4.fullmatch(live):
        return f"{match[1]}{_UNDER}{_SIDES[match[2]]}/{match[3]}"
    if match := _OWN.fullmatch(live):
        return f"{match[1]}{_UNDER}{match[2]}"
    return live


def live_name(stored: str) -> str:
    """Undo `recorded_name`. Version 1 of the bag, and other people's bags, store live names."""
    match = _RECORDED.fullmatch(stored)
    if not match:
        return stored
    for direction, side in _SIDES.items():
        if match[2].startswith(f"{side}/"):
            return f"{match[1]}fmu/{direction}{match[2].removeprefix(side)}"
    return f"{match[1]}{PREFIX}/{match[2]}"

"""What a bag stores about a topic."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    name: str
    type_name: str
    definition: str = ""
    """Empty where the bag embeds none."""
    definition_format: str = "ros2msg"
    qos: str = ""
    """The offered profiles, as rosbag2's YAML text."""

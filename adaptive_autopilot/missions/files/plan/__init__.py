"""Lists of MAVLink commands: QGroundControl's `.plan` and Mission Planner's `.waypoints`."""

from .reader import read_plan
from .waypoint_list import is_waypoint_list, read_waypoint_list

__all__ = ["is_waypoint_list", "read_plan", "read_waypoint_list"]

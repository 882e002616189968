"""Starts a user's own node beside a flight, as the manual says to."""

import os
import sys
from pathlib import Path

import pytest

from adaptive_autopilot.px4.diagnosis import remaps

CIRCLE = Path(__file__).parents[1] / "examples" / "circle.py"
PX4_EXAMPLE = os.environ.get("ADAPTIVE_AUTOPILOT_PX4_EXAMPLE")
needs_px4_example = pytest.mark.skipif(
    not PX4_EXAMPLE,
    reason="ADAPTIVE_AUTOPILOT_PX4_EXAMPLE does not name px4_ros_com's offboard_control.py",
)
REMAPS = remaps("").split()
# The example is older than PX4 1.16's topic names, and needs this on PX4 alone too.
VERSIONED = ["-r", "/fmu/out/vehicle_status:=/fmu/out/vehicle_status_v1"]


def command(folder, script, *arguments):
    """Return the command that runs a script after sourcing the flight's `domain.sh`."""
    shell = ["bash", "-c", 'source "$0" && exec "$@"', Path(folder) / "domain.sh"]
    return [*map(str, (*shell, sys.executable, script, *arguments))]

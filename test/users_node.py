"""Starts a user's own node beside a flight, as the manual says to."""

import os
import re
import sys
import time
from pathlib import Path

import pytest
from real_px4 import console

from adaptive_autopilot.px4.diagnosis import remaps
from adaptive_autopilot.px4.msgs_package import load_px4_msgs, search_paths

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


def px4_msgs_variables():
    """Return what a node needs to import px4_msgs without a flight's `domain.sh`."""
    paths = search_paths([load_px4_msgs("1.16")]).items()
    return {name: os.pathsep.join((ours, os.environ.get(name, ""))) for name, ours in paths}


def wait_until_armable(is_ready):
    """These nodes ask to arm only once."""
    deadline = time.monotonic() + 120
    while not is_ready():
        assert time.monotonic() < deadline
        time.sleep(0.5)
    while "Preflight check: OK" not in console("commander", "check"):
        assert time.monotonic() < deadline
        time.sleep(1.0)


def own_error(folder):
    return float(re.search(r"on the circle: ([\d.]+) m", (folder / "user.txt").read_text())[1])

"""What the manual and the launch files of release fb3dd09 name still imports from there."""

import importlib
import importlib.util
import subprocess
import sys

import pytest
from flying import environment

from adaptive_autopilot.settings.reference import page

RELEASED = {
    "analysis.metrics": "summarise",
    "analysis.report": "write_report",
    "errors": "InputError",
    "flight.messages": "Adaptation Phase",
    "flight.phases": "TRANSITIONS",
    "logs": "Flight read_flights",
    "nodes.isolation": "OLD_PROFILE_VARIABLE PROFILE isolated_environment",
    "nodes.launching": "Arguments describe launch_settings node_actions setting shielded",
    "nodes.sitl": "px4_build px4_process",
    "parameters.files": "read_parameter_file",
    "parameters.roles": "BUILT_IN_DEFAULTS SITL built_in real_px4",
}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_name_imports_from_its_old_path(path):
    if path == "nodes.launching" and importlib.util.find_spec("launch_ros") is None:
        pytest.skip("needs launch_ros")
    module = importlib.import_module(f"adaptive_autopilot.{path}")
    assert [name for name in RELEASED[path].split() if not hasattr(module, name)] == []


def test_the_released_command_still_prints_the_parameter_page():
    command = [sys.executable, "-m", "adaptive_autopilot.parameters.reference"]
    assert subprocess.check_output(command, env=environment()).decode() == page()

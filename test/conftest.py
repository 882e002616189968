import os
import sys
from pathlib import Path

import pytest

if int(pytest.__version__.partition(".")[0]) < 7:  # Ubuntu 22.04's lacks the option `pythonpath`
    _ROOT = Path(__file__).parents[1]
    sys.path[:0] = [str(_ROOT / folder) for folder in (".", "test", "benchmarks")]


@pytest.fixture(scope="session")
def samples():
    """The folder of sample plans, parameter files and logs, which are not part of the project."""
    folder = os.environ.get("ADAPTIVE_AUTOPILOT_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("ADAPTIVE_AUTOPILOT_SAMPLES does not name a folder of sample files")
    return Path(folder)


@pytest.fixture(scope="session")
def px4_msgs():
    pytest.importorskip("rclpy", reason="rclpy is not installed")
    from adaptive_autopilot.px4.msgs_package import load_px4_msgs

    return load_px4_msgs("1.16")


@pytest.fixture
def domain(px4_msgs, monkeypatch):
    """One isolated domain for this process and all that it starts."""
    from adaptive_autopilot.launching.isolation import isolated_environment

    for name, value in isolated_environment().items():
        monkeypatch.setenv(name, value)
    return int(os.environ["ROS_DOMAIN_ID"])


@pytest.fixture
def user(domain):
    """A node of the user's in that domain."""
    from ros_user import User

    with User() as user:
        yield user

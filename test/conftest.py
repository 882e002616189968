import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def samples():
    """The folder of sample plans, parameter files and logs, which are not part of the project."""
    folder = os.environ.get("ADAPTIVE_AUTOPILOT_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("ADAPTIVE_AUTOPILOT_SAMPLES does not name a folder of sample files")
    return Path(folder)

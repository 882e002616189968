"""Runs `fly` as a user would, and follows what it prints."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import adaptive_autopilot

needs_ros = pytest.mark.skipif(
    importlib.util.find_spec("rclpy") is None, reason="rclpy is not installed"
)
COMMAND = [sys.executable, "-m", "adaptive_autopilot"]


def environment(**extra):
    """Children import the same copy of the package as the tests."""
    root = str(Path(adaptive_autopilot.__file__).parents[1])
    path = os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH"))))
    return os.environ | {"PYTHONPATH": path} | extra


class Flying:
    def __init__(self, folder, *arguments, prefix=(), **extra):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self._log = self.folder / "stderr.txt"
        command = [*prefix, *COMMAND, "fly", *map(str, arguments), "--json", "--out", "flight"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, cwd=folder, env=environment(**extra), stdout=subprocess.PIPE, stderr=log
            )
        self.bag = self.folder / "flight" / "bag"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)
        self.process.stdout.close()

    @property
    def printed(self):
        return self._log.read_text()

    def wait_for(self, event, timeout_s=240):
        deadline = time.monotonic() + timeout_s
        while not any(line.startswith(event) for line in self.printed.splitlines()):
            assert self.process.poll() is None, f"ended before {event}:\n{self.printed}"
            assert time.monotonic() < deadline, f"no {event}:\n{self.printed}"
            time.sleep(0.02)

    def nodes(self):
        """Return the process id of each node that this `fly` started."""
        pid = self.process.pid
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        lines = {int(child): Path(f"/proc/{child}/cmdline").read_text() for child in children}
        return {
            line.split("\0")[2].rpartition(".")[2]: child for child, line in lines.items() if line
        }

    def result(self, timeout_s=900):
        output = self.process.communicate(timeout=timeout_s)[0]
        assert output, self.printed
        return json.loads(output)


def event_names(result):
    return [event["name"] for event in result["events"]]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except FileNotFoundError:
        return False


def is_built():
    prefix = ["ros2", "pkg", "prefix", "adaptive_autopilot"]
    return shutil.which("ros2") and subprocess.run(prefix, capture_output=True).returncode == 0

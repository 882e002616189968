"""Real PX4 with SIH at one end of a throttled serial cable, and `x500.launch.py` at the other."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from flying import COMMAND, environment
from real_px4 import AGENT, BUILD, DDS, Network, console, imu_lost, ulog_in

from adaptive_autopilot.launching.isolation import OLD_PROFILE_VARIABLE, PROFILE
from adaptive_autopilot.launching.sitl import px4_build, px4_process
from adaptive_autopilot.settings.resolve import resolve

MAVLINK = "udpout:127.0.0.1:14580"
RELEASE = os.environ.get("ADAPTIVE_AUTOPILOT_PX4_RELEASE", "1.16")


class Companion(Network):
    def __init__(self, folder, baud=921600, **px4_parameters):
        self.folder, self._baud = Path(folder), baud
        self._cable, self._parameters = self.folder / "cable", px4_parameters
        self.device = self._cable / "companion"

    def __enter__(self):
        super().__enter__()
        self._cable.mkdir(parents=True)
        script = Path(__file__).with_name("serial_link.py")
        self.start([sys.executable, script, self._cable, str(self._baud)], self.folder / "line.txt")
        settings = resolve({"vehicle.airframe": "sih"})
        command, extra = px4_process(
            px4_build(BUILD), self.folder, settings, "8888", "", self._parameters
        )
        self.start(command, self.folder / "px4.txt", **extra)
        self.wait_for("Startup script returned", log="px4")
        console("uxrce_dds_client", "stop")
        self.px4_device = (self._cable / "px4").resolve()
        console(
            "uxrce_dds_client", "start", "-t", "serial", "-d", self.px4_device, "-b", self._baud
        )
        (self.folder / "release.yaml").write_text(
            f"/**: {{ros__parameters: {{px4.release: '{RELEASE}'}}}}"
        )
        return self

    def start_agent(self):
        command = [AGENT, "serial", "--dev", self.device, "-b", str(self._baud)]
        self.start(command, self.folder / "agent.txt", **{OLD_PROFILE_VARIABLE: PROFILE})

    def check(self, *arguments):
        words = ["check", "--json", "--params", self.folder / "release.yaml", *map(str, arguments)]
        command = [*self.enter, *COMMAND, *words]
        ended = subprocess.run(command, env=environment(**DDS), stdout=subprocess.PIPE, timeout=120)
        return json.loads(ended.stdout)

    def launch(self, *arguments, prefix=()):
        own = {
            "agent": AGENT,
            "device": self.device,
            "baud": self._baud,
            "px4_params": MAVLINK,
            "params": self.folder / "release.yaml",
            "out": self.folder / "flight",
        }
        command = [*prefix, "ros2", "launch", "adaptive_autopilot", "x500.launch.py"]
        command += [*(f"{name}:={value}" for name, value in own.items()), *arguments]
        log = self.folder / "launch.txt"
        self._launch = self.start(command, log, **{OLD_PROFILE_VARIABLE: PROFILE})

    def printed(self, log="launch"):
        return (self.folder / f"{log}.txt").read_text(errors="replace")

    def wait_for(self, words, timeout_s=60, log="launch", times=1):
        deadline = time.monotonic() + timeout_s
        while self.printed(log).count(words) < times:
            assert time.monotonic() < deadline, f"no {words}:\n{self.printed(log)[-3000:]}"
            time.sleep(0.1)

    def hand_over(self):
        """Take off and select offboard, as the pilot does."""
        self.wait_for("]: ready")
        self.wait_for("Ready for takeoff", log="px4")
        console("commander", "takeoff")
        time.sleep(10)
        console("commander", "mode", "offboard")
        self.wait_for("]: engaged", 5)

    @contextlib.contextmanager
    def cut(self):
        (self._cable / "cut").touch()
        yield
        (self._cable / "cut").unlink()

    def result(self):
        """End the launch as Ctrl-C does, and return the flight's figures and the line's."""
        self._launch.send_signal(signal.SIGINT)
        self._launch.wait(60)
        bag = self.folder / "flight" / "bag"
        report = [*COMMAND, "report", bag, "--json", "--out", self.folder]
        (figures,) = json.loads(subprocess.check_output(report, env=environment()))["flights"]
        return figures | {"imu_lost": imu_lost(ulog_in(self.folder)), "line": self.line_load()}

    def line_load(self):
        """Return how full the line from PX4 usually was while it was in use."""
        loads = np.loadtxt(self.folder / "line.txt")[:, 0]
        return float(np.median(loads[loads > 0.1]))

"""Real PX4 SITL with SIH or Gazebo, and the real agent, in a network namespace of their own."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from flying import COMMAND, Flying, environment, is_built

from adaptive_autopilot.launching import processes
from adaptive_autopilot.launching.isolation import OLD_PROFILE_VARIABLE, PROFILE, has_fast_dds_3
from adaptive_autopilot.launching.sitl import gazebo_isolation, px4_build, px4_process
from adaptive_autopilot.settings.resolve import resolve

BUILD = os.environ.get("ADAPTIVE_AUTOPILOT_PX4_BUILD")
AGENT = os.environ.get("ADAPTIVE_AUTOPILOT_AGENT")
needs_px4 = pytest.mark.skipif(
    not (BUILD and AGENT and shutil.which("unshare") and shutil.which("ip")),
    reason="needs ADAPTIVE_AUTOPILOT_PX4_BUILD, ADAPTIVE_AUTOPILOT_AGENT, unshare and ip",
)
needs_launch = pytest.mark.skipif(
    not is_built(), reason="needs `ros2 launch`, with this package built"
)
needs_gazebo = pytest.mark.skipif(not shutil.which("gz"), reason="needs Gazebo's `gz`")
MOST_IMU_LOST = 0.05

DDS = {
    OLD_PROFILE_VARIABLE: "" if has_fast_dds_3() else PROFILE,
    "FASTDDS_DEFAULT_PROFILES_FILE": PROFILE,
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "ROS_DOMAIN_ID": "0",
}
# The gains of the loops that each level leaves on board, other than the attitude and rate loops
# at the position level, which nothing could then fix.
_POSITION_GAINS = {
    "MPC_XY_P": 0.95,
    "MPC_Z_P": 1.0,
    "MPC_XY_VEL_P_ACC": 1.8,
    "MPC_XY_VEL_I_ACC": 0.4,
    "MPC_XY_VEL_D_ACC": 0.2,
    "MPC_Z_VEL_P_ACC": 4.0,
    "MPC_Z_VEL_I_ACC": 2.0,
}
ON_BOARD = {
    "torque": {},
    "rates": {"MC_ROLLRATE_K": 1.0, "MC_PITCHRATE_K": 1.0, "MC_YAWRATE_K": 1.0},
    "position": _POSITION_GAINS,
}


def detuned(level, alpha_p):
    """Return PX4's parameters and ours that scale the gains on both sides."""
    parameters = {name: round(alpha_p * value, 6) for name, value in ON_BOARD[level].items()}
    values = {"alpha_p": alpha_p, "px4.alpha_p": alpha_p}
    if level == "position":
        values["gains.attitude.p"] = [6.5 / alpha_p, 6.5 / alpha_p, 2.8 / alpha_p]
    return parameters, values


class Network:
    """A namespace with nothing but loopback. Commands that start with `enter` run inside it."""

    def __enter__(self):
        # Gazebo finds its peers by multicast alone.
        script = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo"
        script += " && echo up && exec sleep infinity"
        holder = processes.start(["unshare", "-rn", "sh", "-c", script], stdout=subprocess.PIPE)
        with holder.stdout:
            assert holder.stdout.readline() == b"up\n"
        self._processes = [holder]
        self.enter = ["nsenter", "-t", str(holder.pid), "-U", "-n", "--preserve-credentials"]
        return self

    def __exit__(self, *_):
        processes.stop(self._processes[::-1], 5.0)

    def start(self, command, log, **extra):
        with Path(log).open("w") as output:
            self._processes.append(
                processes.start(
                    [*self.enter, *command],
                    env=os.environ | DDS | extra,
                    stdout=output,
                    stderr=output,
                )
            )
        return self._processes[-1]

    def processes(self):
        """Return the command line of every process in this network, but for its holder."""
        holder = self._processes[0].pid
        ours, found = os.readlink(f"/proc/{holder}/ns/net"), {}
        for entry in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.readlink(entry / "ns" / "net") == ours and int(entry.name) != holder:
                    found[int(entry.name)] = (entry / "cmdline").read_text().replace("\0", " ")
        return found

    def kill(self, words):
        lines = self.processes().items()
        (pid,) = [pid for pid, line in lines if words in line and "delayed_stop" not in line]
        os.kill(pid, signal.SIGKILL)


def ulog_in(folder):
    from pyulog import ULog

    return ULog(str(max(Path(folder).glob("px4/log/*/*.ulg"))))


def imu_lost(log):
    """Return the fraction of IMU samples that PX4 missed. If many, the flight is invalid."""
    stamps = log.get_dataset("sensor_combined").data["timestamp"].astype(float)
    return 1.0 - (len(stamps) - 1) * np.median(np.diff(stamps)) / (stamps[-1] - stamps[0])


def console(module, *words):
    """Give a command on PX4's console, as a pilot or a ground station would."""
    command = [Path(BUILD) / "bin" / f"px4-{module}", *map(str, words)]
    return subprocess.run(command, check=True, timeout=10, capture_output=True, text=True).stdout


class Sitl(Network):
    """PX4 and the agent, started as a user would before `fly`."""

    def __init__(self, folder, level, px4_parameters=(), airframe="sih"):
        self.folder, self.level, self.airframe = Path(folder), level, airframe
        self._parameters = dict(px4_parameters)

    def __enter__(self):
        super().__enter__()
        self.folder.mkdir(parents=True, exist_ok=True)
        settings = resolve({"level": self.level, "vehicle.airframe": self.airframe})
        command, extra = px4_process(
            px4_build(BUILD), self.folder, settings, "8888", "", self._parameters
        )
        self.start(
            [AGENT, "udp4", "-p", "8888"],
            self.folder / "agent.txt",
            **{OLD_PROFILE_VARIABLE: PROFILE},
        )
        self._boot = partial(
            self.start,
            command,
            self.folder / "px4.txt",
            HEADLESS="1",
            **extra,
            **gazebo_isolation(),
        )
        self._px4 = self._boot()
        return self

    def wait_until_started(self):
        deadline = time.monotonic() + 120
        while "Startup script returned" not in (self.folder / "px4.txt").read_text(
            errors="replace"
        ):
            assert time.monotonic() < deadline
            time.sleep(0.2)

    def reboot(self):
        """It starts from the parameters that it has saved, and from no others."""
        processes.stop([self._px4], 5.0)
        (self.folder / "px4" / "hooks" / "parameters.txt").write_text("")
        self._px4 = self._boot()
        self.wait_until_started()

    def fly(self, *arguments, vehicle="sitl"):
        common = ("--vehicle", vehicle, "--airframe", self.airframe, "--allow-torque", "--wait", 60)
        return Flying(
            self.folder, *arguments, *common, "--level", self.level, prefix=self.enter, **DDS
        )

    def ulog(self):
        return ulog_in(self.folder)


class Launch(Network):
    """`ros2 launch adaptive_autopilot sitl.launch.py`, with variables as keywords."""

    def __init__(self, folder, *arguments, **variables):
        self.folder = Path(folder) / "flight"
        self._log = Path(folder) / "launch.txt"
        self._arguments = [f"px4_build:={BUILD}", f"agent:={AGENT}", f"out:={self.folder}"]
        self._arguments += arguments
        self._variables = {"HEADLESS": "1"} | {k: str(v) for k, v in variables.items()}

    def __enter__(self):
        super().__enter__()
        self._log.parent.mkdir(parents=True, exist_ok=True)
        command = ["ros2", "launch", "adaptive_autopilot", "sitl.launch.py", *self._arguments]
        self.process = self.start(command, self._log, **self._variables)
        return self

    @property
    def printed(self):
        return self._log.read_text(errors="replace")

    def wait_for(self, words, timeout_s=240):
        deadline = time.monotonic() + timeout_s
        while words not in self.printed:
            assert self.process.poll() is None, f"ended before {words}:\n{self.printed}"
            assert time.monotonic() < deadline, f"no {words}:\n{self.printed}"
            time.sleep(0.1)

    def pause(self, paused):
        request = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        request += ["--timeout", "5000", "--req", f"pause: {str(paused).lower()}"]
        script = 'source "$0" && exec gz service -s /world/default/control "$@"'
        command = [*self.enter, "bash", "-c", script, self.folder / "domain.sh", *request]
        assert b"true" in subprocess.check_output(command)

    def result(self, timeout_s=900):
        """Wait for the end, and return the figures with the exit status."""
        status = self.process.wait(timeout_s)
        report = [*COMMAND, "report", self.folder / "bag", "--json", "--out", self._log.parent]
        (figures,) = json.loads(subprocess.check_output(report, env=environment()))["flights"]
        return figures | {"status": status, "imu_lost": imu_lost(ulog_in(self.folder))}

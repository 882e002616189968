"""Real PX4 SITL with its SIH quadrotor, and the real agent, in a network namespace of their own."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from flying import Flying

from adaptive_autopilot.launching import processes
from adaptive_autopilot.launching.isolation import OLD_PROFILE_VARIABLE, PROFILE, has_fast_dds_3
from adaptive_autopilot.launching.sitl import px4_build, px4_process
from adaptive_autopilot.settings.resolve import resolve

BUILD = os.environ.get("ADAPTIVE_AUTOPILOT_PX4_BUILD")
AGENT = os.environ.get("ADAPTIVE_AUTOPILOT_AGENT")
needs_px4 = pytest.mark.skipif(
    not (BUILD and AGENT and shutil.which("unshare") and shutil.which("ip")),
    reason="needs ADAPTIVE_AUTOPILOT_PX4_BUILD, ADAPTIVE_AUTOPILOT_AGENT, unshare and ip",
)

DDS = {
    OLD_PROFILE_VARIABLE: "" if has_fast_dds_3() else PROFILE,
    "FASTDDS_DEFAULT_PROFILES_FILE": PROFILE,
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
    "ROS_DOMAIN_ID": "0",
}
# The gains of the loops that each level leaves on board, other than the attitude and rate loops
# at the position level, which nothing could then mend.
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
    """Return PX4's parameters and our flags that scale the gains on both sides."""
    parameters = {name: round(alpha_p * value, 6) for name, value in ON_BOARD[level].items()}
    flags = ["--alpha-p", alpha_p, "--set", f"px4.alpha_p={alpha_p}"]
    if level == "position":
        inner = "gains.attitude.p=[{0},{0},{1}]".format(6.5 / alpha_p, 2.8 / alpha_p)
        flags += ["--set", inner]
    return parameters, flags


class Network:
    """A namespace with nothing but loopback. Commands that start with `enter` run inside it."""

    def __enter__(self):
        script = "ip link set lo up && echo up && exec sleep infinity"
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


class Sitl(Network):
    def __init__(self, folder, level, px4_parameters=()):
        self.folder, self.level = Path(folder), level
        px4_parameters = {
            "COM_OBL_RC_ACT": 4,
            **dict(px4_parameters),
        }  # land, and end the test
        self._parameters = {f"PX4_PARAM_{k}": str(v) for k, v in px4_parameters.items()}

    def __enter__(self):
        super().__enter__()
        self.folder.mkdir(parents=True, exist_ok=True)
        settings = resolve({"level": self.level, "vehicle.airframe": "sih"})
        command, extra = px4_process(px4_build(BUILD), self.folder, settings, "8888", "")
        self.start(
            [AGENT, "udp4", "-p", "8888"],
            self.folder / "agent.txt",
            **{OLD_PROFILE_VARIABLE: PROFILE},
        )
        self.start(command, self.folder / "px4.txt", **extra | self._parameters)
        return self

    def fly(self, *arguments):
        common = ("--vehicle", "px4", "--airframe", "sih", "--allow-torque", "--wait", 60)
        return Flying(
            self.folder, *arguments, *common, "--level", self.level, prefix=self.enter, **DDS
        )

    def commander(self, *words):
        """Give a command on PX4's console, as a pilot or a ground station would."""
        subprocess.run([Path(BUILD) / "bin" / "px4-commander", *words], check=True, timeout=10)
        time.sleep(0.1)

    def ulog(self):
        from pyulog import ULog

        return ULog(str(max(self.folder.glob("px4/log/*/*.ulg"))))

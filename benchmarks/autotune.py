"""Tunes real PX4 in Gazebo with one switch: PYTHONPATH=test python benchmarks/autotune.py DIR

Every gain starts at 0.3 times its default. A script flies as the pilot, with the aircraft's own
launch file. The gains are then applied, PX4 is restarted, and it flies a mission by itself.
"""

from __future__ import annotations

import argparse
import json
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import pilot
from flights import header, row
from flying import COMMAND, environment
from real_px4 import ON_BOARD, Sitl, imu_lost

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs import read_flights

LINK = "udpout:127.0.0.1:14580"
_STOCK = ON_BOARD["position"] | ON_BOARD["rates"]
_STOCK |= {"MC_ROLL_P": 6.5, "MC_PITCH_P": 6.5, "MC_YAW_P": 2.8}
DETUNED = {name: round(0.3 * value, 6) for name, value in _STOCK.items()}
_STICKS = {"COM_RC_OVERRIDE": 3}
# Gazebo shares the computer with the nodes, as it does not on an aircraft.
_PATIENT = "/**:\n  ros__parameters:\n    safety.loop_timeout_s: 0.25\n"
_FIGURES = ("position_rms_m", "position_rms_truth_m", "rate_rms_rad_s", "yaw_rms_deg", "imu_lost")


def flown_by_pilot(px4: Sitl, *arguments: str) -> list[tuple[float, str, str]]:
    log = px4.folder / f"pilot-{arguments[0]}.txt"
    status = px4.start([sys.executable, pilot.__file__, *arguments], log, MAVLINK20="1").wait(600)
    if status:
        raise RuntimeError(log.read_text())
    rows = (line.split("\t", 2) for line in log.read_text().splitlines())
    return [(float(time_s), kind, text) for time_s, kind, text in rows]


def tune(px4: Sitl, flights: int = 1) -> list[tuple[float, str, str]]:
    (px4.folder / "patient.yaml").write_text(_PATIENT)
    arguments = [f"px4_params:={LINK}", f"params:={px4.folder / 'patient.yaml'}", "link:=none"]
    arguments += ["mission:=autotune", f"out:={px4.folder / 'flight'}"]
    command = ["ros2", "launch", "adaptive_autopilot", "x500.launch.py", *arguments]
    px4.wait_until_started()
    launch = px4.start(command, px4.folder / "launch.txt")
    try:
        return flown_by_pilot(px4, "autotune", str(flights))
    finally:
        launch.send_signal(signal.SIGINT)
        launch.wait(30)


def apply(px4: Sitl, *flags: str) -> dict[str, Any]:
    arguments = [px4.folder / "flight" / "gains.params", "--link", LINK, "--yes", "--json", *flags]
    command = [*px4.enter, *COMMAND, "apply", *arguments]
    done = subprocess.run(command, env=environment(), stdout=subprocess.PIPE, check=False)
    return dict(json.loads(done.stdout))


def mission(px4: Sitl) -> dict[str, Any]:
    flown_by_pilot(px4, "mission")
    (flight,) = read_flights(max(px4.folder.glob("px4/log/*/*.ulg")))
    figures = summarise(flight) | {"imu_lost": imu_lost(px4.ulog())}
    return figures | {"parameters": flight.parameters}


def started(folder: Path, gains: dict[str, float]) -> Sitl:
    return Sitl(folder, "rates", gains | _STICKS, "x500")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.resolve()
    with started(folder / "tuned", DETUNED) as px4:
        for line in tune(px4):
            print(*line, sep="\t")
        applied = apply(px4)
        px4.reboot()
        tuned = mission(px4)
        undone = apply(px4, "--undo")
    changes = applied["parameters"]
    kept = sum(abs(tuned["parameters"][each["name"]] - each["after"]) < 1e-5 for each in changes)
    back = {each["name"]: each["after"] for each in undone["parameters"]}
    restored = sum(back.get(each["name"]) == each["before"] for each in changes)
    print(f"Of {len(changes)} values, {kept} survived the reboot, and undo restored {restored}.")
    with started(folder / "stock", {}) as px4:
        stock = mission(px4)
    header("PX4 alone", "gains", *_FIGURES)
    for name, figures in (("stock", stock), ("tuned from 0.3 times those", tuned)):
        row((name, *(f"{figures[key]:.3f}" for key in _FIGURES)))


if __name__ == "__main__":
    main()

"""Follows positions alone in Gazebo: PYTHONPATH=test python benchmarks/circle.py DIR GAINS.params

`examples/circle.py` sends a circle of 10 m radius at 5 m/s, and measures against its own setpoints.
It flies through the mission `external`, and on PX4 alone with the given gains.
"""

from __future__ import annotations

import argparse
import math
import sys
import time
from pathlib import Path

from flights import header, row
from real_px4 import Launch, Sitl, imu_lost, ulog_in
from users_node import CIRCLE, REMAPS, command, own_error, px4_msgs_variables, wait_until_armable

from adaptive_autopilot.px4.parameter_files import read_px4_parameters

_CIRCLE = {"radius_m": 10.0, "lap_s": math.tau * 2.0, "laps": 3.0, "positions_only": "true"}
_OPTIONS = [word for item in _CIRCLE.items() for word in ("-p", "{}:={}".format(*item))]


def through_us(folder: Path) -> tuple[float, float]:
    with Launch(folder, "mission:=external") as launch:
        launch.wait_for(": ready")
        wait_until_armable(lambda: "Ready for takeoff" in launch.printed)
        time.sleep(2.0)
        launch.start(command(launch.folder, CIRCLE, *REMAPS, *_OPTIONS), folder / "user.txt")
        lost = launch.result(300)["imu_lost"]
    return own_error(folder), lost


def alone(folder: Path, gains: dict[str, float]) -> tuple[float, float]:
    with Sitl(folder, "position", gains, "x500") as sitl:
        wait_until_armable(lambda: "Ready for takeoff" in (folder / "px4.txt").read_text())
        words = [sys.executable, CIRCLE, "--ros-args", *_OPTIONS]
        sitl.start(words, folder / "user.txt", **px4_msgs_variables()).wait(300)
    return own_error(folder), imu_lost(ulog_in(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("gains", type=Path)
    args = parser.parse_args()
    folder, gains = args.folder.resolve(), read_px4_parameters(args.gains)
    header("A circle of positions", "flown by", "error on the circle, m", "IMU samples lost")
    for name, (error, lost) in (
        ("`external`", through_us(folder / "external")),
        ("PX4 alone", alone(folder / "alone", gains)),
    ):
        row((name, f"{error:.2f}", f"{lost:.1%}"))


if __name__ == "__main__":
    main()

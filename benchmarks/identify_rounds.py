"""Rounds of fly, identify and load on real PX4, from a poor tune, in real time:
PYTHONPATH=test python benchmarks/identify_rounds.py DIR

It needs what the tests of real PX4 need. Each round flies the mission `identify` on SIH once, and
identifies from PX4's ULog. A completed flight in DIR is not flown again.
"""

from __future__ import annotations

import argparse
import shutil
import time
from dataclasses import replace
from pathlib import Path

from flights import header, row
from real_px4 import Launch, imu_lost, ulog_in
from sitl import VEHICLES, params_file

from adaptive_autopilot.control.design.designer import design
from adaptive_autopilot.control.design.gain_set import GainSet
from adaptive_autopilot.control.identification.model import Axis
from adaptive_autopilot.identify.designed import designed_parameters
from adaptive_autopilot.identify.estimate import Identified, identify
from adaptive_autopilot.identify.step import next_step
from adaptive_autopilot.identify.tune import changes_between

# PX4's parameters of each SIH frame, and its effectiveness, damping and motor lag.
FRAMES = {
    "sih": ({}, (113.1, 113.1, 13.33), (1.0, 1.0, 0.83), 0.05),
    "sih-17kg": (VEHICLES["sih-17kg"].physics, (83.2, 83.2, 5.91), (0.08, 0.08, 0.04), 0.19),
}
# About a third of the design's rate and velocity gains, and half of its others.
_POOR = {
    **{
        f"MC_{axis}{name}": value
        for axis, values in (
            ("ROLL", (0.072, 0.14, 0.0009, 3.4)),
            ("PITCH", (0.11, 0.22, 0.0027, 4.9)),
            ("YAW", (0.27, 0.18, 0.014, 1.4)),
        )
        for name, value in zip(("RATE_P", "RATE_I", "RATE_D", "_P"), values, strict=True)
    },
    "MPC_XY_VEL_P_ACC": 1.3,
    "MPC_XY_VEL_I_ACC": 0.5,
    "MPC_Z_VEL_P_ACC": 2.7,
    "MPC_Z_VEL_I_ACC": 1.0,
    "MPC_XY_P": 0.85,
    "MPC_Z_P": 0.75,
}
_STEP_S = 0.004  # Euler's rule takes half of it from the lag, and holding a command gives it back


def true_design(found: Identified, frame: str) -> GainSet:
    """Return the rule's gains for the true model, with the noise that the log showed."""
    _, gains, damping, lag = FRAMES[frame]
    times = (lag - 0.5 * _STEP_S, 0.5 * _STEP_S)
    roll, pitch, yaw = (Axis(k, *times, d) for k, d in zip(gains, damping, strict=True))
    thrust = Axis(9.81 / found.aircraft.hover_thrust, *times)  # SIH's thrust is linear
    aircraft = replace(found.aircraft, roll=roll, pitch=pitch, yaw=yaw, thrust=thrust)
    return design(aircraft, found.tune.paths, 5.0, 0.0).gains


def flown(folder: Path, physics: dict[str, float], gains: dict[str, float]) -> Path:
    if not (folder / "completed").exists():
        shutil.rmtree(folder / "flight", ignore_errors=True)
        variables = {f"PX4_PARAM_{k}": v for k, v in (physics | {"SDLOG_PROFILE": 25}).items()}
        tune = params_file(folder / "flown.params", gains)
        arguments = ("simulator:=sih", f"px4_params:={tune}", "mission:=identify", "adapt:=false")
        with Launch(folder, *arguments, **variables) as launch:
            # On a busy machine PX4's simulated sensors may stop, and then the flight never ends.
            while launch.process.poll() is None and "position-invalid" not in launch.printed:
                time.sleep(1.0)
            if launch.process.poll() != 0:
                raise SystemExit(f"The flight in {folder} failed; run this again to repeat it.")
        (folder / "completed").touch()
    return max(folder.glob("flight/px4/log/*/*.ulg"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--frame", choices=FRAMES, default="sih")
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    gains, tunes = dict(_POOR if args.frame == "sih" else VEHICLES[args.frame].start), []
    for number in range(1, args.rounds + 1):
        folder = args.folder / f"round-{number}"
        found = identify([flown(folder, FRAMES[args.frame][0], gains)])
        step, roll = next_step(found, 0.0), found.aircraft.roll
        export = designed_parameters(found, step, found.aircraft.hover_thrust)
        gains |= {change.name: change.after for change in export.changes}
        tunes += [step.before, step.after] if number == 1 else [step.after]
        print(
            f"Round {number} lost {imu_lost(ulog_in(folder / 'flight')):.1%} of its IMU samples.",
            f"Roll has {roll.effectiveness:.0f} ± {roll.effectiveness_sd:.0f} and",
            f"{1e3 * (roll.lag + roll.delay):.0f} ± {1e3 * roll.total_lag_sd:.0f} ms.",
            *export.notes,
        )
    goal = true_design(found, args.frame)
    columns = [changes_between(goal, each) for each in tunes]
    rounds = (f"round {n}" for n in range(1, len(tunes)))
    header("as shares of the design for the true model", "gain", "design", "start", *rounds)
    for name, change in columns[0].items():
        if change.before:
            shares = (f"{each[name].after / change.before:.2f}" for each in columns)
            row((name, f"{change.before:.3g}", *shares))


if __name__ == "__main__":
    main()

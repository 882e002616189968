"""Identification, designed gains and the preset `auto` on real PX4, in real time:
PYTHONPATH=test python benchmarks/sitl.py DIR

It needs what the tests of real PX4 need. A flight that is already in DIR is not flown again.
One that a busy machine invalidates is flown up to five times, and its cell lists every attempt.
"""

from __future__ import annotations

import argparse
import json
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from flights import header, row
from flying import event_names
from real_px4 import MOST_IMU_LOST, Launch, Sitl, console, ulog_in

from adaptive_autopilot.analysis.plots.identifier import EVENTS
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.identify.estimate import identify
from adaptive_autopilot.identify.evidence import CannotTell
from adaptive_autopilot.identify.px4_parameters import GAIN_PARAMETERS
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.logs.tracking import tracking_figures
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.files import write_parameter_file
from adaptive_autopilot.parameters.schema import TERMS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.population import stored_model
from adaptive_autopilot.sim.recording import record
from adaptive_autopilot.sim.trace import simulate

ERROR, RATE = "position_rms_m", "rate_rms_rad_s"
_FULL_LOG = {"SDLOG_PROFILE": 25}
_LADDER = [round(1.1**step, 3) for step in range(4, 26)]
_RINGING_RAD_S = 0.35
_STARVED = {"link-loss", "position-loop-dies", "attitude-loop-dies", "position-invalid"}
_STALLS = {"position-loop-stalls", "attitude-loop-stalls"}
_ATTEMPTS = 5
_RAISED = {"rate": ("MC_ROLLRATE_K", 1.0), "attitude": ("MC_ROLL_P", 6.5)}


@dataclass(frozen=True)
class Vehicle:
    airframe: str
    physics: dict[str, float]
    start: dict[str, float]
    """Gains that fly it, where PX4's defaults do not."""
    truth: str


def _sih(*values: float) -> dict[str, float]:
    names = (
        "MASS",
        "IXX",
        "IYY",
        "IZZ",
        "T_MAX",
        "Q_MAX",
        "L_ROLL",
        "L_PITCH",
        "T_TAU",
        "KDV",
        "KDW",
    )
    return {f"SIH_{name}": value for name, value in zip(names, values, strict=True)}


_CAUTIOUS = {
    **{
        f"MC_{axis}{name}": value
        for axis in ("ROLL", "PITCH")
        for name, value in (("RATE_P", 0.06), ("RATE_I", 0.03), ("RATE_D", 0.006), ("_P", 2.5))
    },
    **{
        "MC_YAW_P": 1.2,
        "MPC_XY_P": 0.5,
        "MPC_XY_VEL_P_ACC": 1.2,
        "MPC_Z_VEL_P_ACC": 2.5,
        "MPC_Z_VEL_I_ACC": 1.0,
    },
}
VEHICLES = {
    "gazebo": Vehicle("x500", {}, {}, "143, 231, 16.3; 12.5 ms up, 25 down"),
    "sih-0.5kg": Vehicle(
        "sih",
        _sih(0.5, 0.002, 0.002, 0.0036, 3, 0.03, 0.08, 0.08, 0.03, 0.15, 0.0005),
        {},
        "339, 339, 33.3; 30 ms",
    ),
    "sih-17kg": Vehicle(
        "sih",
        _sih(17, 1.3, 1.3, 2.3, 85, 3.4, 0.45, 0.45, 0.19, 3, 0.1),
        _CAUTIOUS,
        "83.2, 83.2, 5.91; 190 ms",
    ),
}


def params_file(path: Path, values: dict[str, float]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"1\t1\t{name}\t{value}\t9\n" for name, value in values.items()))
    return path


def invalidated_by(result: dict[str, Any]) -> list[str]:
    """Return the signs that PX4 was starved of its sensors, or a node of its link or its time."""
    signs = sorted(_STARVED & set(event_names(result)))
    if result["imu_lost"] > MOST_IMU_LOST:
        signs.append(f"{result['imu_lost']:.0%} of IMU samples lost")
    return signs


def attempted(folder: Path, fly: Callable[[Path], dict[str, Any]]) -> dict[str, Any]:
    """Return the first flight that is valid, or else the last one.

    Its `attempts` holds what invalidated each flight up to it. Every result stays in `folder`.
    """
    attempts = []
    for number in range(1, _ATTEMPTS + 1):
        kept = folder / f"attempt-{number}.json"
        if not kept.exists():
            kept.write_text(json.dumps(fly(folder / f"{number}-{time.strftime('%H%M%S')}")))
        result = json.loads(kept.read_text())
        attempts.append(invalidated_by(result))
        if not attempts[-1]:
            break
        print(f"{folder}: attempt {number}: {', '.join(attempts[-1])}", file=sys.stderr)
    return result | {"attempts": attempts}


def launched(folder: Path, vehicle: Vehicle, gains: Path | None, *arguments: str) -> dict[str, Any]:
    simulator = "sih" if vehicle.airframe == "sih" else "gazebo"
    variables = {
        f"PX4_PARAM_{name}": value for name, value in (vehicle.physics | _FULL_LOG).items()
    }
    own = (f"simulator:={simulator}", *([f"px4_params:={gains}"] if gains else []), *arguments)

    def fly(place: Path) -> dict[str, Any]:
        with Launch(place, *own, **variables) as launch:
            while launch.process.poll() is None and "position-invalid" not in launch.printed:
                time.sleep(1)
            launch.process.send_signal(signal.SIGINT)  # without its sensors PX4 never lands
            return launch.result() | {"folder": str(launch.folder)}

    return attempted(folder, fly)


def start_gains(folder: Path, vehicle: Vehicle) -> Path | None:
    return params_file(folder / "start.params", vehicle.start) if vehicle.start else None


def hovering(sitl: Sitl) -> None:
    while "Ready for takeoff" not in (sitl.folder / "px4.txt").read_text(errors="replace"):
        time.sleep(0.5)
    time.sleep(2)
    console("commander", "takeoff")
    time.sleep(12)


def autotuned(folder: Path, vehicle: Vehicle) -> Path | None:
    """Return the gains that PX4's own autotune leaves, or None if it fails."""
    if not folder.exists():
        parameters = (
            vehicle.physics | vehicle.start | _FULL_LOG | {"MC_AT_APPLY": 2, "MIS_TAKEOFF_ALT": 5}
        )
        with Sitl(folder, "rates", parameters, vehicle.airframe) as sitl:
            hovering(sitl)
            console("param", "set", "MC_AT_START", 1)
            deadline = time.monotonic() + 100
            while ": 1" in console("param", "show", "MC_AT_START") and time.monotonic() < deadline:
                time.sleep(1)
            time.sleep(2)
    log = ulog_in(folder)
    completed = 11  # of autotune_attitude_control_status.state
    if completed not in log.get_dataset("autotune_attitude_control_status").data["state"]:
        return None
    tuned = {name: value for _, name, value in log.changed_parameters if name in GAIN_PARAMETERS}
    return params_file(folder / "tuned.params", vehicle.start | tuned)


def cell(result: dict[str, Any] | None) -> str:
    return "it fails" if result is None else outcome(result) + interruptions(result)


def interruptions(result: dict[str, Any]) -> str:
    """Name every invalid attempt, and count the stalls that the flight shown recovered from."""
    attempts = result.get("attempts", [])
    notes = [f"attempt {n}: {', '.join(signs)}" for n, signs in enumerate(attempts, 1) if signs]
    if notes:
        notes.insert(0, f"{len(attempts)} attempts")
    if stalls := sum(name in _STALLS for name in event_names(result)):
        notes.append(f"stalls: {stalls}")
    return f" ({'; '.join(notes)})" if notes else ""


def first_half(result: dict[str, Any]) -> float:
    return float(np.sqrt(2.0 * result[ERROR] ** 2 - result["position_rms_second_half_m"] ** 2))


def outcome(result: dict[str, Any]) -> str:
    names = event_names(result)
    # SIH's ground has no friction to stop a turn, so a heavy frame rolls slowly over once landed.
    aloft = names[: names.index("touchdown")] if "touchdown" in names else names
    if {"impact", "overturned"} & set(aloft):
        return "crashed"
    if "mission-complete" not in names:
        return "not completed"
    return (
        f"{result[ERROR]:.3f} ({result['position_max_m']:.2f}) / {result[RATE]:.2f}, "
        f"first half {first_half(result):.3f}, {result['yaw_rms_deg']:.1f}°"
        + ", oscillates"
        * bool(result["oscillations"])
    )


def identified(log: Path) -> str:
    try:
        aircraft = identify([log]).aircraft
    except CannotTell as refusal:
        return f"refused: {str(refusal).partition(';')[0]}"
    gains = ", ".join(
        f"{axis.effectiveness:.3g} ± {axis.effectiveness_sd:.2g}" for axis in aircraft.axes()
    )
    roll = aircraft.roll
    return f"{gains}; {1e3 * (roll.lag + roll.delay):.0f} ± {1e3 * roll.total_lag_sd:.0f} ms"


def designs(folder: Path, name: str, vehicle: Vehicle) -> None:
    flown = launched(
        folder / "identify", vehicle, start_gains(folder, vehicle), "mission:=identify"
    )
    probed = Path(flown["folder"])
    refused = run(
        ["identify", str(probed / "bag"), "--out", str(folder / "designed"), "--overwrite"]
    )
    tuned = autotuned(folder / "autotune", vehicle)
    logs = {
        f"its bag{interruptions(flown)}": probed / "bag",
        "its ULog": max(probed.glob("px4/log/*/*.ulg")),
        "PX4's autotune": max(folder.glob("autotune/px4/log/*/*.ulg")),
    }
    header(f"{name}, which is {vehicle.truth}", "identified from", "effectiveness; lag plus delay")
    for source, log in logs.items():
        row((source, identified(log)))
    on_board = ("level:=position", "adapt:=false")
    designed = folder / "designed" / "gains.params"
    ours = None if refused else launched(folder / "ours", vehicle, designed, *on_board)
    defaults = launched(folder / "defaults", vehicle, None, *on_board)
    theirs = launched(folder / "autotuned", vehicle, tuned, *on_board) if tuned else None
    header(f"{name}, flown by PX4 alone", "ours", "PX4's defaults", "PX4's autotune")
    row(map(cell, (ours, defaults, theirs)))


def adaptation(folder: Path, name: str, vehicle: Vehicle) -> None:
    gains = start_gains(folder, vehicle)
    header(f"{name}, at level rates", "fixed", "auto", "again", "and again")
    fixed = launched(folder / "fixed", vehicle, gains, "adapt:=false")
    row(map(cell, (fixed, *(launched(folder / f"auto-{n}", vehicle, gains) for n in range(3)))))


def true_error(folder: Path) -> str:
    """The bag has the reference, and the ULog the truth. Their origins are joined at lift-off."""
    (flight,) = read_flights(folder / "bag")
    log, estimate = ulog_in(folder), flight.columns["position"][flight.tracked]
    truth, logged = (
        log.get_dataset(f"vehicle_local_position{n}").data for n in ("_groundtruth", "")
    )
    stamps_us = 1e6 * flight.signals["stamp_s"].values[flight.tracked]
    # Their clocks are joined where the estimate first passes the middle of its way north.
    middle = 0.5 * estimate[:, 0].max()
    passed_us = logged["timestamp"][np.argmax(logged["x"] > middle)]
    stamps_us += passed_us - stamps_us[np.argmax(estimate[:, 0] > middle)]
    moved = np.column_stack([np.interp(stamps_us, truth["timestamp"], truth[n]) for n in "xyz"])
    place = moved - moved[0] + estimate[0]
    error = np.linalg.norm(flight.columns["position_setpoint"][flight.tracked] - place, axis=1)
    return f"{np.sqrt(np.nanmean(error**2)):.2f} ({np.nanmax(error):.2f})"


def detuned(folder: Path, name: str, vehicle: Vehicle) -> None:
    """From α_p 0.3 where PX4's defaults fly the vehicle, and else from its cautious tune."""
    gains, stored = start_gains(folder, vehicle), folder / "racer.yaml"
    folder.mkdir(parents=True, exist_ok=True)
    write_parameter_file(stored, stored_model(resolve({"vehicle.stored_model": "racer"})))
    start = () if gains else ("alpha_p:=0.3",)
    header(f"{name} {' '.join(start)}", "flight", "result", "true error", "the identifier's events")

    def fly(label: str, *extra: str) -> Path:
        result = launched(folder / "detuned" / label.split()[0], vehicle, gains, *start, *extra)
        told = Counter(event for event in event_names(result) if event in EVENTS)
        events = ", ".join(f"{n} × {event}" for event, n in told.items())
        row((label, cell(result), true_error(Path(result["folder"])), events))
        return Path(result["folder"])

    learned = fly("auto") / "gains.yaml"
    fly("paper_guarded", "preset:=paper_guarded")
    fly("own stored gains and model", f"params:={learned}")
    fly("wrong stored model", f"params:={stored}")
    fly("fixed", "adapt:=false")


def real_onset(folder: Path, airframe: str, loop: str) -> float:
    """Raise a roll gain in PX4's own hover, and return the factor at which it rings."""
    parameter, default = _RAISED[loop]
    if not folder.exists():
        with Sitl(folder, "rates", {"MIS_TAKEOFF_ALT": 8}, airframe) as sitl:
            hovering(sitl)
            for factor in _LADDER:
                console("param", "set", parameter, factor * default)
                time.sleep(2.0)
    log = ulog_in(folder)
    truth = log.get_dataset("vehicle_angular_velocity").data
    for stamp_us, name, factor in log.changed_parameters:
        late = (truth["timestamp"] > stamp_us + 1e6) & (truth["timestamp"] < stamp_us + 2e6)
        if name == parameter and np.std(truth["xyz[0]"][late]) > _RINGING_RAD_S:
            return float(factor / default)
    return np.inf


def built_in_onset(airframe: str, loop: str) -> float:
    base = {"vehicle.airframe": airframe, "level": "position", "adaptation.enabled": False}
    for factor in _LADDER:
        gains = {
            f"gains.{loop}.{term}": tuple(
                np.multiply(resolve().vector(f"gains.{loop}.{term}"), (factor, 1, 1))
            )
            for term in TERMS[loop][:3]
        }
        rows = simulate(load_mission("hover"), simulated(resolve(base, gains))).rows()
        if np.std(rows[:1000, 5]) > _RINGING_RAD_S:
            return factor
    return np.inf


def built_in_flight(folder: Path, airframe: str) -> dict[str, Any]:
    """Return its figures against the estimate, as a real log's are, for ten seeds."""
    figures = []
    for seed in range(10):
        values = {"vehicle.airframe": airframe, "vehicle.seed": seed, "adaptation.enabled": False}
        values["vehicle.estimator"] = "gps" if airframe == "sih" else "rtk"
        bag = folder / time.strftime("%H%M%S") / str(seed)
        record(load_mission("default"), simulated(resolve(values)), bag)
        (flight,) = read_flights(bag)
        own = {name: column[flight.tracked] for name, column in flight.columns.items()}
        figures.append(
            tracking_figures(
                flight.time_s[flight.tracked],
                own["position_setpoint"] - own["position"],
                own["yaw_error"],
                own["rates"],
            )
        )
    means = {key: np.mean([each[key] for each in figures]) for key in figures[0]}
    return means | {"events": [{"name": "mission-complete"}], "oscillations": []}


def fairness(folder: Path) -> None:
    header(
        "The built-in vehicle",
        "against",
        "stock gains, real",
        "built in",
        "rate gain rings at",
        "attitude gain rings at",
    )
    vehicles = {"gazebo": VEHICLES["gazebo"], "sih": Vehicle("sih", {}, {}, "")}
    for name, vehicle in vehicles.items():
        real = launched(folder / name / "fixed", vehicle, None, "adapt:=false")
        ours = built_in_flight(folder / name / "built-in", vehicle.airframe)
        onsets = (
            f"{real_onset(folder / name / loop, vehicle.airframe, loop):.2f} ×, "
            f"{built_in_onset(vehicle.airframe, loop):.2f} ×"
            for loop in _RAISED
        )
        row((name, cell(real), cell(ours), *onsets))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parts = {each.__name__: each for each in (designs, adaptation, detuned)}
    parser.add_argument("--only", choices=("fairness", *parts), action="append")
    parser.add_argument("--vehicle", choices=VEHICLES, action="append")
    args = parser.parse_args()
    folder = args.folder.resolve()
    for part in args.only or ("fairness", *parts):
        if part == "fairness":
            fairness(folder)
        for name in args.vehicle or VEHICLES if part != "fairness" else ():
            parts[part](folder / name, name, VEHICLES[name])


if __name__ == "__main__":
    main()

"""Identification and gain design on drawn airframes: python benchmarks/identification.py"""

from __future__ import annotations

import argparse
import math
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from flights import FIXED, fly, header, row
from joblib import Parallel, delayed

from adaptive_autopilot.control.design.margins import worst
from adaptive_autopilot.control.identification.model import Aircraft, Axis
from adaptive_autopilot.identify.designed import designed_parameters
from adaptive_autopilot.identify.estimate import Identified, identify
from adaptive_autopilot.identify.evidence import CHANNELS, CannotTell
from adaptive_autopilot.identify.knowledge import Knowledge
from adaptive_autopilot.identify.loops import PLACES, Cascade
from adaptive_autopilot.identify.step import next_step
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.airframes import Airframe
from adaptive_autopilot.sim.noise import STEP_S
from adaptive_autopilot.sim.population import drawn
from adaptive_autopilot.sim.recording import record


@dataclass
class Outcome:
    seed: int
    refusal: str = ""
    unchanged: list[str] = field(default_factory=list)
    """Why any loop kept its gains."""
    misses: dict[str, tuple[float, float]] = field(default_factory=dict)
    """As a fraction of the truth, and in stated standard deviations."""
    margins: tuple[float, float] = (math.nan, math.nan)
    probing: tuple[float, float, float] = (math.nan, math.nan, math.nan)
    """Seconds, metres from the start, and degrees of tilt."""
    designed: dict[str, object] = field(default_factory=dict)
    cautious: dict[str, object] = field(default_factory=dict)


def drawn_case(seed: int) -> dict[str, object]:
    """Links of 8 to 40 ms, and both estimators."""
    return {
        "vehicle.airframe": "random",
        "vehicle.seed": seed,
        "vehicle.delay_ms": 8.0 + 4.0 * (seed // 2 % 9),
        "vehicle.estimator": ("rtk", "gps")[seed % 2],
    }


def true_aircraft(frame: Airframe, found: Aircraft) -> Aircraft:
    """Holding a command for a step delays it by half of one."""
    lag, delay = frame.motor_lag_s(), frame.actuator_delay_s + 0.5 * STEP_S
    roll, pitch, yaw = (Axis(gain, lag, delay) for gain in frame.effectiveness())
    thrust = Axis(frame.rotors * frame.thrust_slope_n() / frame.mass_kg, lag, delay)
    drag = frame.rotor_drag_n_s_m * frame.rotors * frame.hover_speed() / frame.mass_kg
    hover = frame.hover_command()
    return replace(
        found, roll=roll, pitch=pitch, yaw=yaw, thrust=thrust, hover_thrust=hover, drag=drag
    )


def misses(found: Identified, truth: Aircraft) -> dict[str, tuple[float, float]]:
    rows = {}
    for name, reason in zip(CHANNELS, found.reasons, strict=True):
        if reason:
            continue
        ours, true = getattr(found.aircraft, name), getattr(truth, name)
        rows[f"{name} effectiveness"] = (
            ours.effectiveness,
            true.effectiveness,
            ours.effectiveness_sd,
        )
        if name in ("roll", "yaw"):
            rows[f"{name} lag plus delay"] = (
                ours.lag + ours.delay,
                true.lag + true.delay,
                ours.total_lag_sd,
            )
    for name, measured in (("hover_thrust", found.hover_thrust), ("drag", found.drag)):
        if measured:
            rows[name.replace("_", " ")] = (measured.value, getattr(truth, name), measured.sd)
    return {
        name: (value / true - 1.0, (value - true) / sd) for name, (value, true, sd) in rows.items()
    }


def trial(seed: int) -> Outcome:
    case = drawn_case(seed) | {"vehicle.tune": "cautious"}
    settings, outcome = (
        simulated(resolve(case, {"mission.source": "identify"})),
        Outcome(seed),
    )
    with tempfile.TemporaryDirectory() as folder:
        bag = Path(folder) / "bag"
        record(load_mission("identify"), settings, bag)
        (flight,) = read_flights(bag)
        where, angles = (
            flight.columns[name][flight.tracked] for name in ("true_position", "attitude")
        )
        reach, tilt = np.linalg.norm(where[:, :2], axis=1), np.linalg.norm(angles[:, :2], axis=1)
        outcome.probing = (
            float(np.ptp(flight.time_s[flight.tracked])),
            reach.max(),
            math.degrees(tilt.max()),
        )
        try:
            found = identify([bag])
        except CannotTell as refusal:
            return replace(outcome, refusal=str(refusal))
    truth, step = true_aircraft(drawn(seed), found.aircraft), next_step(found, 0.0)
    true = Cascade(Knowledge.of_model(truth, found.tune))
    outcome.unchanged = sorted(set(step.kept.values()))
    outcome.misses = misses(found, truth)
    least = worst([true.margins(place, step.after) for place in PLACES])
    outcome.margins = (least.phase_deg, least.gain_db)
    export = designed_parameters(found, step, found.aircraft.hover_thrust)
    tune = to_settings({**export.flown, **{change.name: change.after for change in export.changes}})
    outcome.designed = fly(drawn_case(seed) | tune | FIXED, seed)
    outcome.cautious = fly(case | FIXED, seed)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="it was developed on seeds from 1000")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    outcomes = Parallel(args.jobs)(delayed(trial)(args.first + n) for n in range(args.count))
    done = [each for each in outcomes if not each.refusal]
    header(
        f"{len(done)} of {len(outcomes)} identified",
        "what",
        "within 15%",
        "within two standard deviations",
        "median miss",
    )
    for name in dict.fromkeys(name for each in done for name in each.misses):
        share, deviations = np.abs([each.misses[name] for each in done if name in each.misses]).T
        counts = (
            f"{np.sum(within) / len(outcomes):.0%}" for within in (share <= 0.15, deviations <= 2.0)
        )
        row((name, *counts, f"{np.median(share):.1%}"))
    phase, gain = np.min([each.margins for each in done], axis=0)
    seconds, reach, tilt = np.max([each.probing for each in outcomes], axis=0)
    crashed, completed = (
        sum(bool(each.designed[key]) for each in done) for key in ("crashed", "completed")
    )
    error, rate = np.median(
        [
            [
                each.designed[key] / each.cautious[key]
                for key in ("position_rms_second_half_m", "rate_rms_rad_s")
            ]
            for each in done
        ],
        axis=0,
    )
    print(f"\nLeast true margins: {phase:.0f}° and {gain:.1f} dB.")
    print(f"Probing took at most {seconds:.0f} s, {reach:.2f} m and {tilt:.0f}° of tilt.")
    print(f"The designed gains completed {completed} missions and crashed {crashed}.")
    print(f"Their median error is {error:.2f} × and body rate {rate:.2f} × the cautious tune's.")
    for each in outcomes:
        if each.refusal or not each.designed["completed"]:
            print(f"seed {each.seed}: {each.refusal.partition(';')[0] or 'did not complete'}")
        for reason in each.unchanged:
            print(f"seed {each.seed} kept some gains: {reason.partition(';')[0]}")


if __name__ == "__main__":
    main()

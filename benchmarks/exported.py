"""How PX4 alone flies on the gains from the mission autotune: python benchmarks/exported.py

Half of the drawn frames bend, at frequencies that the probe mostly does not reach.
"""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from diagnosis import flown
from flights import header, row
from joblib import Parallel, delayed

from adaptive_autopilot.launching.debrief import GAINS, save_gains
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.search.stress.oscillation import OSCILLATION_RAD_S, sustained_oscillation
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.monitor import monitored

_ALONE = {"level": "position", "adaptation.enabled": False, "vehicle.delay_ms": 0.0}
_FIGURES = ("position_rms_m", "rate_rms_rad_s", "yaw_rms_deg")


def alone(values: dict[str, Any]) -> dict[str, Any]:
    (flight,) = monitored(load_mission("default"), simulated(resolve(values | _ALONE)))
    summary = flight.trace.summary()
    shakes = sustained_oscillation(flight) > OSCILLATION_RAD_S
    return summary | {"is_bad": shakes or not summary["completed"]}


def trial(seed: int, alpha_p: float) -> dict[str, Any]:
    dice = np.random.RandomState(seed)
    values = {"vehicle.airframe": "random", "vehicle.tune": "cautious", "vehicle.seed": seed}
    values["vehicle.delay_ms"] = float(dice.randint(8, 40))
    if seed % 2:
        values["vehicle.resonance_hz"] = float(np.exp(dice.uniform(np.log(8.0), np.log(40.0))))
        values["vehicle.resonance_gain"] = float(dice.choice([-1, 1]) * dice.uniform(0.05, 0.5))
    flight = flown(simulated(resolve(values | {"alpha_p": alpha_p, "mission.source": "autotune"})))
    with tempfile.TemporaryDirectory() as folder:
        if why_not := save_gains(flight, Path(folder)):
            return {"seed": seed, "why_not": why_not}
        gains = {"vehicle.tune": "cautious", "alpha_p": 1.0} | to_settings(
            read_px4_parameters(Path(folder) / "restore.params")
            | read_px4_parameters(Path(folder) / GAINS)
        )
    flights = (values | {"alpha_p": alpha_p}, values, values | gains)
    return {"seed": seed} | dict(zip(("own", "cautious", "new"), map(alone, flights), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    columns = (
        "frames",
        "got gains",
        "error",
        "body rate",
        "yaw error",
        "newly oscillates or fails",
    )
    header("Medians, over those of the cautious tune", "starting gains", *columns)
    for alpha_p in (0.3, 1.0):
        seeds = range(args.first, args.first + args.count)
        results = Parallel(-1)(delayed(trial)(seed, alpha_p) for seed in seeds)
        for name, odd in (("rigid", 0), ("bending", 1)):
            own = [each for each in results if each["seed"] % 2 == odd]
            got = [each for each in own if "new" in each]
            ratios = (
                np.nanmedian(
                    [(e["new"][key] or np.nan) / (e["cautious"][key] or np.nan) for e in got]
                )
                for key in _FIGURES
            )
            bad = [e["seed"] for e in got if e["new"]["is_bad"] and not e["own"]["is_bad"]]
            cells = (f"{len(got)} of {len(own)}", *(f"{each:.2f}" for each in ratios), bad or 0)
            row((f"{alpha_p:g} × cautious", name, *cells))


if __name__ == "__main__":
    main()

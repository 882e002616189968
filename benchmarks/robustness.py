"""The robust preset against its targets and baselines: python benchmarks/robustness.py"""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Sequence

import numpy as np
from flights import AIRFRAMES, FIXED, INDI, LEVELS, Case, case, header, mean, row
from joblib import Parallel, delayed, parallel_config
from targets import best_alpha, indi_gains, targets

from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.schema import SCENARIOS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.trace import simulate

_LINKS = (("rates", 8), ("rates", 20), ("rates", 40), ("torque", 8), ("torque", 20))


def missions(seeds: Sequence[int]) -> None:
    for airframe, level in itertools.product(AIRFRAMES, LEVELS):
        gains = indi_gains(airframe, level)
        header(
            f"{airframe} at level {level}",
            "case",
            "robust",
            "paper",
            "stock",
            "best fixed α_p",
            "INDI",
            "target",
        )
        for target in targets(airframe, level):
            flown, name, best = dict(target.flown), target.name, "-"
            if name in SCENARIOS:
                alpha_p = best_alpha(flown)
                best = f"{mean(flown | FIXED | {'alpha_p': alpha_p}, seeds)} ({alpha_p:g})"
            elif flown["alpha_p"] > 1.0:
                name += f" (α_p {flown['alpha_p']:g})"
            # α_p reaches INDI only through PX4's rate loop, which the torque level does not use.
            indi = flown | FIXED | {INDI: gains} | ({"alpha_p": 1.0} if level == "torque" else {})
            misses = target.misses(seeds)
            cells = (
                mean(flown, seeds),
                mean(flown | {"preset": "paper"}, seeds),
                mean(target.baseline, seeds),
            )
            row(
                (
                    name,
                    *cells,
                    best,
                    mean(indi, seeds),
                    f"**missed**: {', '.join(misses)}" if misses else "met",
                )
            )


def drift(values: Case, seed: int, minutes: float = 30.0) -> tuple[float, ...]:
    """Return the error and the body rate of minutes 5 to 10, then those of the last five."""
    settings = simulated(
        resolve(values, {"vehicle.seed": seed, "mission.duration_s": 60.0 * minutes})
    )
    trace = simulate(load_mission(settings.text("mission.source")), settings)
    windows = (trace.figures(300.0, 600.0), trace.figures(60.0 * minutes - 300.0, 60.0 * minutes))
    return tuple(
        window[key] or np.nan for window in windows for key in ("position_rms_m", "rate_rms_rad_s")
    )


def endurance(seeds: Sequence[int]) -> None:
    """Odd seeds start from α_p 0.3. The baselines fly one seed, at α_p 1."""
    header(
        "30 minutes",
        "mission",
        "airframe",
        "level",
        "delay, ms",
        "robust",
        "its growth",
        "paper",
        "stock",
        "target",
    )
    for mission, airframe, (level, delay) in itertools.product(
        ("default", "hover"), AIRFRAMES, _LINKS
    ):
        flown = case(airframe, level, delay_ms=delay) | {"mission.source": mission}
        flights = [(flown | {"alpha_p": 0.3 if seed % 2 else 1.0}, seed) for seed in seeds]
        flights += [(flown | {"preset": "paper"}, seeds[0]), (flown | FIXED, seeds[0])]
        *ours, paper, stock = np.array(Parallel()(delayed(drift)(*flight) for flight in flights))
        robust = np.mean(ours, axis=0)
        growth = robust[2:] / robust[:2]
        cells = [
            "failed" if np.isnan(f[2]) else f"{f[2]:.2f} / {f[3]:.2f}"
            for f in (robust, growth[[0, 0, 0, 1]], paper, stock)
        ]
        row(
            (mission, airframe, level, delay, *cells, "met" if all(growth <= 1.1) else "**missed**")
        )


def odometry_rates(seeds: Sequence[int]) -> None:
    header(
        "Odometry rate, from α_p 0.3",
        "airframe",
        "level",
        "50 Hz",
        "100 Hz",
        "250 Hz",
        "spread",
        "target",
    )
    for airframe, level in itertools.product(AIRFRAMES, LEVELS):
        flights = [
            mean(case(airframe, level, alpha_p=0.3, odometry_hz=hz), seeds) for hz in (50, 100, 250)
        ]
        spread = max(flight.error for flight in flights) / min(flight.error for flight in flights)
        row(
            (airframe, level, *flights, f"{spread:.2f}×", "met" if spread <= 1.25 else "**missed**")
        )


def main() -> None:
    parts = {"missions": missions, "odometry": odometry_rates, "endurance": endurance}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    with parallel_config(n_jobs=args.jobs):
        for name, part in parts.items():
            if args.only in (None, name):
                part(range(args.seeds))


if __name__ == "__main__":
    main()

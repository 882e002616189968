"""The preset `auto` on the measured X500, beside tuned baselines: python benchmarks/auto.py"""

from __future__ import annotations

import argparse
import itertools
import statistics

import numpy as np
from flights import FIXED, INDI, Case, Mean, case, header, mean, row
from indi import Gains
from joblib import Parallel, delayed, parallel_config
from targets import CALM, TUNING_SEEDS, best_of

from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.schema import TERMS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.trace import simulate

SEEDS = range(10)
SCENARIOS = ("nominal", "wind", "payload-drop", "chipped-prop")
_STRIKE_S = 35.0
STRAIGHT = {"adaptation.model.rcac": False}
"""The rival: the gains go straight to the ceiling."""
FAST = {
    "mission.source": "figure-eight",
    "mission.duration_s": 90.0,
    "mission.speed_m_s": 6.0,
    "mission.acceleration_m_s2": 7.0,
    "mission.jerk_m_s3": 20.0,
}
_CHANGES = {
    "drops 60% of its own mass, then chips a propeller": "payload-drop:2@90,chipped-prop@130",
    "its inertia triples, then falls to half": "heavy-frame@90,light-frame:2@130",
}


def _without_learning(*loops: str) -> dict[str, float]:
    return {f"adaptation.{loop}.p0": 1e-9 for loop in loops}


_PARTS = {
    "auto": {},
    "straight to the ceiling": STRAIGHT,
    "no model: never probes": {"adaptation.model.probing": False},
    **{f"P0 near 0 in the {loop} loop": _without_learning(loop) for loop in TERMS},
    "P0 near 0 in every loop": _without_learning(*TERMS),
    "no feedforward": {"adaptation.model.feedforward": False},
    "no disturbance estimate": {"adaptation.model.disturbance": False},
}


def x500(**values: object) -> dict[str, object]:
    return case("x500_real", "rates", **{"preset": "auto", **values})


def best_fixed(flown: Case, stock: Mean) -> Case:
    """A search over PX4's gains, one at a time and over again, in this very scenario."""
    tunable = [f"gains.{loop}.{term}" for loop, terms in TERMS.items() for term in terms[:3]]
    best = dict(flown) | FIXED | {name: resolve(flown).values[name] for name in tunable}
    for step in (1.5, 1.5, 1.2, 1.2):
        for name, axes in itertools.product(tunable, ((0, 1), (2,))):
            if axes == (2,) and name.startswith(("gains.rate", "gains.attitude")):
                continue
            trials = [best] + [
                best
                | {name: tuple(v * factor if n in axes else v for n, v in enumerate(best[name]))}
                for factor in (step, 1.0 / step)
            ]
            best = trials[
                best_of({n: mean(each, TUNING_SEEDS) for n, each in enumerate(trials)}, stock)
            ]
    return best


def best_indi(flown: Case, stock: Mean) -> Case:
    grid = [Gains(speed, hz, 8.0) for speed in (2.6, 3.2, 4.0, 5.0) for hz in (1.0, 2.0, 4.0, 8.0)]
    fixed = dict(flown) | FIXED
    return fixed | {INDI: best_of({g: mean(fixed | {INDI: g}, TUNING_SEEDS) for g in grid}, stock)}


def scenarios() -> None:
    header(
        f"x500_real; the baselines are held to {CALM} × stock's body rate",
        "scenario",
        "link, ms",
        "auto",
        "straight to the ceiling",
        "stock",
        "best fixed",
        "INDI",
        "robust",
    )
    for scenario, delay_ms in itertools.product(SCENARIOS, (8.0, 28.0)):
        flown = x500(scenario=scenario, delay_ms=delay_ms)
        stock = mean(flown | FIXED, TUNING_SEEDS)
        others = (
            flown | STRAIGHT,
            flown | FIXED,
            best_fixed(flown, stock),
            best_indi(flown, stock),
            flown | {"preset": "robust"},
        )
        row((scenario, f"{delay_ms:g}", *(f"{mean(each, SEEDS):.3f}" for each in (flown, *others))))


def hard() -> None:
    columns = ("auto", "straight to the ceiling", "best fixed", "stock")
    header("Fast or changing, across 28 ms", "flight", *columns)
    flights = {"fast figure-eight": x500(delay_ms=28.0) | FAST}
    for name, changes in _CHANGES.items():
        flights[name] = x500(delay_ms=28.0, disturbances=changes) | {"mission.duration_s": 160.0}
    for name, flown in flights.items():
        best = best_fixed(flown, mean(flown | FIXED, TUNING_SEEDS))
        cases = (flown, flown | STRAIGHT, best, flown | FIXED)
        row((name, *(f"{mean(each, SEEDS):.3f}" for each in cases)))


def peak(values: Case, seed: int) -> float:
    hover = {"mission.source": "hover", "mission.duration_s": 45.0, "vehicle.onset_s": _STRIKE_S}
    rows = simulate(
        load_mission("hover"), simulated(resolve(values, hover, {"vehicle.seed": seed}))
    ).rows()
    return float(np.linalg.norm(rows[rows[:, 0] > _STRIKE_S, 1:4], axis=1).max())


def mean_peak(values: Case) -> float:
    return statistics.fmean(Parallel()(delayed(peak)(values, seed) for seed in SEEDS))


def strikes() -> None:
    header("Peak error in a hover, m", "strikes", "link, ms", "auto", "stock", "ratio")
    for scenario, delay_ms in itertools.product(SCENARIOS, (8.0, 28.0)):
        flown = x500(scenario=scenario, delay_ms=delay_ms)
        ours, stock = mean_peak(flown), mean_peak(flown | FIXED)
        row((scenario, f"{delay_ms:g}", f"{ours:.3f}", f"{stock:.3f}", f"{ours / stock:.2f}"))


def detuned() -> None:
    laws = {
        "auto": {},
        "straight to the ceiling": STRAIGHT,
        "paper_guarded": {"preset": "paper_guarded"},
        "robust": {"preset": "robust"},
        "fixed": FIXED,
    }
    header("From detuned gains, across 28 ms", "α_p", *laws)
    for alpha_p in (0.5, 0.3, 0.1, 0.05):
        flown = x500(alpha_p=alpha_p, delay_ms=28.0)
        row((alpha_p, *(f"{mean(flown | law, SEEDS):.3f}" for law in laws.values())))


def ablation() -> None:
    groups = {
        "nominal": x500(),
        "wind": x500(scenario="wind"),
        "α_p 0.3": x500(alpha_p=0.3),
        "GPS": x500(estimator="gps"),
        "hover": x500() | {"mission.source": "hover", "mission.duration_s": 200.0},
    }
    header("Ablation", "variant", *groups, "peak at a payload drop")
    for name, part in _PARTS.items():
        cells = (f"{mean(flown | part, SEEDS):.3f}" for flown in groups.values())
        row((name, *cells, f"{mean_peak(x500(scenario='payload-drop') | part):.3f}"))


def endurance() -> None:
    header(
        "30 minutes: the last five over minutes 5 to 10",
        "mission",
        "link, ms",
        "error",
        "body rate",
    )
    for mission, delay_ms in itertools.product(("default", "hover"), (8.0, 28.0)):
        values = x500(delay_ms=delay_ms) | {"mission.duration_s": 1800.0}
        trace = simulate(load_mission(mission), simulated(resolve(values)))
        early, late = trace.figures(300.0, 600.0), trace.figures(1500.0, 1800.0)
        keys = ("position_rms_m", "rate_rms_rad_s")
        row(
            (
                mission,
                f"{delay_ms:g}",
                *(f"{late[key]:.3f}, {late[key] / early[key]:.2f} ×" for key in keys),
            )
        )


def main() -> None:
    parts = (scenarios, hard, strikes, detuned, ablation, endurance)
    tables = {each.__name__: each for each in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    with parallel_config(n_jobs=-1):
        for name in parser.parse_args().only or tables:
            tables[name]()


if __name__ == "__main__":
    main()

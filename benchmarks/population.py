"""The preset `auto` on drawn airframes, beside the fixed gains that it starts from:
python benchmarks/population.py [--picture FILE]
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np
from flights import FIXED, Case, fly, header, row
from identification import drawn_case, true_aircraft
from joblib import Parallel, delayed

from adaptive_autopilot.control.identification.model import Aircraft, Axis
from adaptive_autopilot.identify.knowledge import Knowledge
from adaptive_autopilot.identify.loops import Cascade
from adaptive_autopilot.identify.tune import Tune
from adaptive_autopilot.parameters.schema import TERMS
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.population import drawn

ERROR, RATE = "position_rms_m", "rate_rms_rad_s"
AUTO = {"preset": "auto"}
CAUTIOUS = {"vehicle.tune": "cautious"}
Result = dict[str, Any]


def flown(cases: list[Case]) -> list[Result]:
    return Parallel(n_jobs=-1)(delayed(fly)(case, case["vehicle.seed"]) for case in cases)


def rate_loop_is_stable(seed: int) -> bool:
    """PX4's own, with its default gains, on the true airframe."""
    settings, axis = simulated(resolve(drawn_case(seed))), Axis(1.0, 1.0, 0.0)
    truth = true_aircraft(
        drawn(seed), Aircraft(axis, axis, axis, axis, 0.5, 0.0, (0.0, 0.0, 0.0), 0.0)
    )
    tune = Tune.told(settings)
    cascade = Cascade(Knowledge.of_model(truth, tune))
    return all(cascade.margins(("rate", axis), tune.gains).gain_db > 0.0 for axis in range(3))


def from_a_cautious_tune(seeds: range, level: str) -> list[tuple[int, Result, Result]]:
    cases = [drawn_case(seed) | CAUTIOUS | AUTO | {"level": level} for seed in seeds]
    fixed = flown([case | FIXED for case in cases])
    kept = [n for n, result in enumerate(fixed) if result["completed"]]
    pairs = [
        (seeds[n], fixed[n], ours)
        for n, ours in zip(kept, flown([cases[n] for n in kept]), strict=True)
    ]
    for parity, estimate in enumerate(("RTK", "GPS")):
        own = [pair for pair in pairs if pair[0] % 2 == parity]
        error, rate = (
            np.array([ours[key] / theirs[key] for _, theirs, ours in own if ours["completed"]])
            for key in (ERROR, RATE)
        )
        row(
            (
                level,
                estimate,
                len(own),
                [seed for seed, _, ours in own if not ours["completed"]] or "none",
                sum(ours["crashed"] for _, _, ours in own),
                f"{np.median(error):.2f} ×",
                f"{np.median([b[ERROR] for seed, _, b in own if drawn(seed).mass_kg < 4.0]):.3f}",
                f"{error.max():.2f} × ({np.sum(error > 1.1)})",
                f"{rate.max():.2f} × ({np.sum(rate > 1.5)})",
            )
        )
    return [pair for pair in pairs if pair[2]["completed"]]


def from_detuned_gains(seeds: range) -> None:
    cases = [drawn_case(seed) | CAUTIOUS | AUTO | {"alpha_p": 0.3} for seed in seeds[::2]]
    is_light = np.array([drawn(seed).mass_kg < 4.0 for seed in seeds[::2]])
    header(
        f"From 0.3 times the cautious tune: {len(cases)} with an RTK estimate",
        *("gains", "completed", "median error under 4 kg, m", "above", "worst"),
    )
    laws = {
        "auto": {},
        "straight to the ceiling": {"adaptation.model.rcac": False},
        "auto with P0 near 0": {f"adaptation.{loop}.p0": 1e-9 for loop in TERMS},
        "fixed": FIXED,
        "fixed, at the cautious tune itself": FIXED | {"alpha_p": 1.0},
    }
    for name, law in laws.items():
        results = flown([case | law for case in cases])
        errors = np.array([each[ERROR] or np.inf for each in results])
        figures = (np.median(errors[is_light]), np.median(errors[~is_light]), errors.max())
        row((name, sum(each["completed"] for each in results), *(f"{x:.3f}" for x in figures)))


def from_px4s_defaults(seeds: range) -> None:
    cases = [drawn_case(seed) | AUTO for seed in seeds if rate_loop_is_stable(seed)]
    header(
        f"From PX4's defaults: {len(cases)} with a stable rate loop",
        "gains",
        "completed",
        "crashed",
    )
    for name, extra in (("fixed", FIXED), ("auto", {}), ("robust", {"preset": "robust"})):
        results = flown([case | extra for case in cases])
        row(
            (
                name,
                f"{np.mean([r['completed'] for r in results]):.1%}",
                sum(r["crashed"] for r in results),
            )
        )


def draw(pairs: list[tuple[int, Result, Result]], path: str) -> None:
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for parity, (panel, title) in enumerate(
        zip(panels, ("RTK estimate", "GPS estimate"), strict=True)
    ):
        mass, fixed, ours = np.array(
            [
                (drawn(seed).mass_kg, a[ERROR], b[ERROR])
                for seed, a, b in pairs
                if seed % 2 == parity
            ]
        ).T
        dots = panel.scatter(fixed, ours, 14, mass, norm=LogNorm(0.03, 40.0))
        panel.axline((0.1, 0.1), (1.0, 1.0), color="grey", linewidth=0.8)
        panel.set(title=title, xscale="log", yscale="log", xlabel="Error with the fixed tune (m)")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Error with auto (m)")
    figure.colorbar(dots, ax=panels, label="Mass (kg)")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="it was developed on seeds from 1000")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--picture", metavar="FILE")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.count)
    header(
        "From a cautious tune that completes the mission",
        *("level", "estimate", "airframes", "not completed", "crashed", "median error"),
        "median error under 4 kg, m",
        *("worst error (over 1.1 ×)", "worst body rate (over 1.5 ×)"),
    )
    pairs = [from_a_cautious_tune(seeds, level) for level in ("rates", "torque", "position")]
    from_detuned_gains(seeds)
    from_px4s_defaults(seeds)
    if args.picture:
        draw(pairs[0], args.picture)


if __name__ == "__main__":
    main()

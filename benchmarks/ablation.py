"""What each part of the robust law buys, and which loop matters: python benchmarks/ablation.py"""

from __future__ import annotations

import argparse
import statistics
from collections.abc import Sequence
from typing import Any

from flights import AIRFRAMES, FIXED, Case, case, header, mean, row
from joblib import Parallel, delayed, parallel_config
from robustness import drift

from adaptive_autopilot.parameters.schema import TERMS
from adaptive_autopilot.settings.resolve import resolve


def _every_loop(name: str, value: object) -> dict[str, Any]:
    return {f"adaptation.{loop}.{name}": value for loop in TERMS}


_VARIANTS: dict[str, Case] = {
    "**robust**": {},
    "no upper bounds": _every_loop("gain_max", 100.0),
    "no oscillation detector": _every_loop("oscillation_amplitude", 0.0),
    "no bandwidth target": {"adaptation.rate.bandwidth": 0.0},
    "D not scaled with P": {"adaptation.rate.mask.d": 0.0},
    "no noise limit": {"adaptation.noise_limit": 0.0},
    "no retrospective filter": {"adaptation.filter_lag": 0.0},
    "no dead zone": _every_loop("dead_zone", 0.0),
    "no leakage": {"adaptation.leakage_s": 0.0},
    "no forgetting": {"adaptation.memory_s": 0.0},
    "constant forgetting": {"adaptation.variable_forgetting": False},
    "no anti-windup": {"adaptation.anti_windup": False},
    "no drag feedforward": {"adaptation.velocity.mask.ff": 0.0},
    "with IIR outer loops": {"adaptation.position.iir": True, "adaptation.velocity.iir": True},
    "with IIR inner loops": {"adaptation.attitude.iir": True, "adaptation.rate.iir": True},
}
_GROUPS = {
    "detuned": [case(a, "rates", alpha_p=alpha_p) for a in AIRFRAMES for alpha_p in (0.1, 0.3)],
    "disturbed": [
        case(a, "rates", scenario=s) for a in AIRFRAMES for s in ("wind", "payload-drop")
    ],
    "slow link": [
        case(a, level, alpha_p=0.3, delay_ms=ms)
        for a in AIRFRAMES
        for level, ms in (("rates", 40), ("torque", 20))
    ],
    "noisy estimate": [case(a, "rates", estimator="gps") for a in AIRFRAMES],
    "too much gain": [case(a, "torque", scenario="light-frame", alpha_p=1.25) for a in AIRFRAMES],
}


def _cell(cases: Sequence[Case], seeds: Sequence[int]) -> str:
    flights = [mean(each, seeds) for each in cases]
    tracked = [flight for flight in flights if flight.error == flight.error]
    error = statistics.geometric_mean(flight.error for flight in tracked)
    failed = sum(flight.failed for flight in flights)
    rate = statistics.fmean(flight.rate for flight in tracked)
    return f"{error:.2f} / {rate:.2f}" + (f", {failed} failed" if failed else "")


def parts(seeds: Sequence[int]) -> None:
    header("Parts", "variant", *_GROUPS, "body rate after 30 minutes' hover")
    hover = case("sih", "rates", delay_ms=20) | {"mission.source": "hover"}
    for name, variant in _VARIANTS.items():
        cells = [
            _cell([{**each, **variant} for each in group], seeds) for group in _GROUPS.values()
        ]
        rates = [
            f[3]
            for f in Parallel()(delayed(drift)({**hover, **variant}, seed) for seed in seeds[:2])
        ]
        row((name, *cells, f"{statistics.fmean(rates):.3f}".replace("nan", "failed")))


def loops(seeds: Sequence[int]) -> None:
    header(
        "Loops, from α_p 0.3",
        "loop",
        "only its gains detuned, fixed",
        "only it adapts",
        "all but it adapt",
    )
    nominal = [case(airframe, "torque") for airframe in AIRFRAMES]
    stock = resolve({})
    for loop, terms in TERMS.items():
        names = (name for term in terms if (name := f"gains.{loop}.{term}") in stock.values)
        detuned = {name: tuple(0.3 * gain for gain in stock.vector(name)) for name in names}
        only = {f"adaptation.{each}.enabled": each == loop for each in TERMS} | {"alpha_p": 0.3}
        all_but = {f"adaptation.{loop}.enabled": False, "alpha_p": 0.3}
        row(
            (
                loop,
                *(
                    _cell([each | v for each in nominal], seeds)
                    for v in (detuned | FIXED, only, all_but)
                ),
            )
        )
    references = (FIXED, FIXED | {"alpha_p": 0.3}, {"alpha_p": 0.3})
    row(("none", *(_cell([each | v for each in nominal], seeds) for v in references)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    with parallel_config(n_jobs=args.jobs):
        parts(range(args.seeds))
        loops(range(args.seeds))


if __name__ == "__main__":
    main()

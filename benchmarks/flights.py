"""What the control benchmarks share: flying a case over seeds, and printing a table."""

from __future__ import annotations

import functools
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from indi import Gains, Indi
from joblib import Parallel, delayed
from peer import fly_peer

from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.trace import simulate

Case = Mapping[str, Any]

AIRFRAMES = ("x500", "jmavsim", "sih")
LEVELS = ("rates", "torque")
FIXED = {"adaptation.enabled": False}
INDI = "indi"
"""A key that a case may hold besides parameters: the INDI gains to fly with."""


@dataclass(frozen=True)
class Mean:
    """Over seeds. A flight that never tracked anything is left out of the figures.

    The error and its peak are those of the whole mission.
    """

    error: float
    peak: float
    rate: float
    time: float
    failed: int
    crashed: int

    def __str__(self) -> str:
        return f"{self:.2f}"

    def __format__(self, error_format: str) -> str:
        text = f"{self.error:{error_format or '.2f'}} ({self.peak:.2f}) / {self.rate:.2f}"
        for count, word in ((self.crashed, "crashed"), (self.failed - self.crashed, "failed")):
            text += f", {count} {word}" if count else ""
        return text


def case(airframe: str, level: str, **values: Any) -> dict[str, Any]:
    """Keywords are `alpha_p`, `preset`, or the last part of a `vehicle.*` parameter."""
    named = {k if k in ("alpha_p", "preset") else f"vehicle.{k}": v for k, v in values.items()}
    return {"vehicle.airframe": airframe, "level": level, "preset": "robust"} | named


def fly(values: Case, seed: int) -> dict[str, Any]:
    parameters = dict(values) | {"vehicle.seed": seed}
    gains: Gains | None = parameters.pop(INDI, None)
    settings = simulated(resolve(parameters))
    if gains is not None:
        return fly_peer(settings, functools.partial(Indi, gains))
    return simulate(load_mission(settings.text("mission.source")), settings).summary()


def mean(values: Case, seeds: Sequence[int]) -> Mean:
    return _mean(tuple(sorted(values.items())), tuple(seeds))


@functools.cache
def _mean(items: tuple[tuple[str, Any], ...], seeds: tuple[int, ...]) -> Mean:
    results = Parallel()(delayed(fly)(dict(items), seed) for seed in seeds)

    def average(key: str) -> float:
        return statistics.fmean([r[key] for r in results if r[key] is not None] or [float("nan")])

    return Mean(
        average("position_rms_m"),
        average("position_max_m"),
        average("rate_rms_rad_s"),
        average("duration_s"),
        sum(not result["completed"] for result in results),
        sum(result["crashed"] for result in results),
    )


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(title: str, *cells: str) -> None:
    print(f"\n### {title}\n")
    row(cells)
    print("|---" * len(cells) + "|")

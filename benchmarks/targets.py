"""The robust preset's targets, and the rules that pick what it is compared with."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from flights import FIXED, INDI, Case, Mean, case, mean
from indi import Gains

from adaptive_autopilot.parameters.schema import SCENARIOS

Choice = TypeVar("Choice")

TUNING_SEEDS = (100, 101)
"""For choosing baselines. The preset was designed on these too; the tables use other seeds."""
_HALVED = ("wind", "payload", "chipped-prop")
_LADDER = tuple(step / 4 for step in range(4, 25))
_OSCILLATING_RAD_S = 1.0
CALM = 1.5


@dataclass(frozen=True)
class Target:
    """Limits are multiples of the baseline's figure."""

    name: str
    flown: Case
    baseline: Case
    error: float = float("inf")
    rate: float = float("inf")
    time: float = float("inf")

    def misses(self, seeds: Sequence[int]) -> list[str]:
        ours, theirs = mean(self.flown, seeds), mean(self.baseline, seeds)
        ratios = {
            key: getattr(ours, key) / getattr(theirs, key) for key in ("error", "rate", "time")
        }
        missed = [
            f"{key} {ratio:.2f}×"
            for key, ratio in ratios.items()
            if not ratio <= getattr(self, key)
        ]
        if ours.crashed > theirs.crashed or (ours.failed and not theirs.failed):
            missed.append("not completed")
        return missed


def targets(airframe: str, level: str) -> Iterator[Target]:
    yield from stock_targets(airframe, level)
    high = case(airframe, level, alpha_p=oscillating_alpha(airframe, level))
    yield Target("oscillating gains", high, high | FIXED, rate=0.5)


def stock_targets(airframe: str, level: str) -> Iterator[Target]:
    at = functools.partial(case, airframe, level)
    stock = at() | FIXED
    for alpha_p in (0.5, 0.3):
        yield Target(f"α_p {alpha_p}", at(alpha_p=alpha_p), stock, error=1.0, time=1.1)
    yield Target("α_p 0.1", at(alpha_p=0.1), stock, error=1.5)
    for scenario in SCENARIOS:
        flown = at(scenario=scenario) if scenario != "nominal" else at()
        yield Target(
            scenario, flown, flown | FIXED, error=0.5 if scenario in _HALVED else 1.05, rate=1.5
        )


def oscillating_alpha(airframe: str, level: str) -> float:
    """The lowest α_p, in steps of 0.05, at which the fixed gains give a body rate over 1 rad/s.

    Not far above it the motors saturate and the vehicle sinks to the ground, where it is still.
    """

    def flown(alpha_p: float) -> Mean:
        return mean(case(airframe, level, alpha_p=alpha_p) | FIXED, TUNING_SEEDS)

    rough = next(a for a in _LADDER if flown(a).failed or flown(a).rate > _OSCILLATING_RAD_S)
    fine = (round(rough + step / 20, 2) for step in range(-4, 20))
    return next(alpha_p for alpha_p in fine if flown(alpha_p).rate > _OSCILLATING_RAD_S)


def best_alpha(flown: Case) -> float:
    """The fixed α_p with the least error in this very scenario, among those that stay calm."""
    flights: dict[float, Mean] = {}
    for alpha_p in (0.5, 0.75, *_LADDER):
        flight = mean({**flown, "alpha_p": alpha_p, **FIXED}, TUNING_SEEDS)
        if alpha_p > 1.0 and (flight.failed or flight.rate > _OSCILLATING_RAD_S):
            break
        flights[alpha_p] = flight
    return best_of(flights, flights[1.0])


def indi_gains(airframe: str, level: str) -> Gains:
    """The best calm point of a grid, on this airframe and level."""
    inner = (4.0, 8.0, 16.0) if level == "torque" else (8.0,)
    grid = itertools.starmap(
        Gains, itertools.product((2.6, 3.2, 4.0, 5.0), (1.0, 2.0, 4.0, 8.0), inner)
    )
    nominal = case(airframe, level) | FIXED
    return best_of(
        {gains: mean(nominal | {INDI: gains}, TUNING_SEEDS) for gains in grid},
        mean(nominal, TUNING_SEEDS),
    )


def best_of(flights: dict[Choice, Mean], stock: Mean) -> Choice:
    """Calm means what is asked of the robust preset: at most 1.5 times stock's body rate."""

    def rank(choice: Choice) -> tuple[int, bool, float]:
        flight = flights[choice]
        return (
            flight.failed,
            flight.rate > min(CALM * stock.rate, _OSCILLATING_RAD_S),
            flight.error,
        )

    return min(flights, key=rank)

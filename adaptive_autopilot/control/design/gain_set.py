"""A complete tune: the gains of all four loops, and what else feeds back beside them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Final

from ..cascade.tuning import Tuning
from ..identification.model import Pid

LOOPS: Final = ("rate", "attitude", "velocity", "position")
ROLL: Final = 0
PITCH: Final = 1
YAW: Final = 2
THRUST: Final = 3
"""The channels: the four commands that go to PX4."""
CHANNEL_NAMES: Final = ("roll", "pitch", "yaw", "thrust")


@dataclass(frozen=True)
class GainSet:
    loops: dict[str, list[Pid]]
    """By loop, and then by axis."""
    observer: tuple[float, float] = (0.0, 0.0)
    """The disturbance observer's bandwidth in rad/s, horizontally and vertically."""
    lift: float = 0.0
    """The m/s² that a unit of thrust is taken to give. 0 takes thrust to be linear, as PX4 does."""

    def changed(self, rule: Callable[[str, int, Pid], Pid]) -> GainSet:
        """Return the set with `rule(loop, axis, gains)` in place of each loop's gains."""
        loops = {
            loop: [rule(loop, axis, gains) for axis, gains in enumerate(axes)]
            for loop, axes in self.loops.items()
        }
        return replace(self, loops=loops)

    def for_lift(self, lift: float, linear_lift: float) -> GainSet:
        """Return the same vertical loop, as gains on another thrust slope.

        `linear_lift` is what a `lift` of 0 stands for: gravity over the hover thrust.
        """
        factor = (lift or linear_lift) / (self.lift or linear_lift)

        def converted(loop: str, axis: int, own: Pid) -> Pid:
            vertical = loop == "velocity" and axis == 2
            return Pid(factor * own.p, factor * own.i, factor * own.d) if vertical else own

        return replace(self.changed(converted), lift=lift)


def fixed_gains(tuning: Tuning) -> GainSet:
    """Return the owner's gains."""
    terms = (tuning.rate, tuning.attitude, tuning.velocity, tuning.position)
    return GainSet(
        {
            loop: [Pid(t.gains.p[n], t.gains.i[n], t.gains.d[n], t.gains.ff[n]) for n in range(3)]
            for loop, t in zip(LOOPS, terms, strict=True)
        }
    )


def channels_of(loop: str, axis: int) -> list[int]:
    """Return the commands that this gain feeds back to."""
    if loop in ("rate", "attitude"):
        return [axis]
    return [THRUST] if axis == 2 else [ROLL, PITCH]


def scaled(gains: Pid, factor: float) -> Pid:
    """For the same phase lag at the new crossover, I goes as the square of P."""
    return Pid(factor * gains.p, factor * factor * gains.i, factor * gains.d, gains.ff)

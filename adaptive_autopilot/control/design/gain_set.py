"""A set of gains for all four loops, and the four commands that they feed back to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from ..cascade.tuning import Tuning
from ..identification.model import Axis, Pid

GainSet = dict[str, list[Pid]]
"""By loop, and then by axis."""

LOOPS: Final = ("rate", "attitude", "velocity", "position")
ROLL: Final = 0
PITCH: Final = 1
YAW: Final = 2
THRUST: Final = 3
"""The channels: the four commands that go to PX4."""
CHANNEL_NAMES: Final = ("roll", "pitch", "yaw", "thrust")


@dataclass(frozen=True)
class Design:
    gains: GainSet
    ratios: dict[str, list[float]]
    """By loop and axis: the most gain for each unit of the P gain that flies inside that loop."""
    observer: tuple[float, float]
    """The disturbance observer's bandwidth in rad/s, horizontally and vertically."""
    axes: list[Axis]
    """The model of each channel, with the link in its delay. Empty if there is no model."""


def gain_set(rule: Callable[[str, int], Pid]) -> GainSet:
    """Return the set that has `rule(loop, axis)` in each place."""
    return {loop: [rule(loop, axis) for axis in range(3)] for loop in LOOPS}


def fixed_gains(tuning: Tuning) -> GainSet:
    """Return the owner's gains."""

    def own(loop: str, n: int) -> Pid:
        gains = tuning.loop(loop).gains
        return Pid(gains.p[n], gains.i[n], gains.d[n], gains.ff[n])

    return gain_set(own)


def places_of(channel: int) -> list[tuple[str, int]]:
    """Return the loop and axis of each gain that feeds this command, from the inside out."""
    inner = [] if channel == THRUST else [("rate", channel), ("attitude", channel)]
    axis = 2 if channel == THRUST else 1 - channel  # pitch moves it forward
    return inner if channel == YAW else [*inner, ("velocity", axis), ("position", axis)]


def scaled(gains: Pid, factor: float) -> Pid:
    return Pid(factor * gains.p, factor * gains.i, factor * gains.d, gains.ff)


def lesser(a: Pid, b: Pid) -> Pid:
    return Pid(min(a.p, b.p), min(a.i, b.i), min(a.d, b.d), a.ff)


def greater(a: Pid, b: Pid) -> Pid:
    return Pid(max(a.p, b.p), max(a.i, b.i), max(a.d, b.d), a.ff)

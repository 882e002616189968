"""Whether logs are of one aircraft in one state, and so may be fitted together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ..control.identification.fitting import Point
from ..control.identification.model import Axis
from .evidence import CHANNELS, CannotTell

_ALLOWED = 0.08  # as a fraction: a battery that runs down changes the response by this much
_CLEAR = 3.0  # standard deviations beyond that
_PARTS_HZ = ((0.0, 2.0), (2.0, 6.0), (6.0, np.inf))

Ratio = tuple[complex, float]
"""Of a log's response to the model's, and its standard deviation."""


def check_agreement(
    logs: Mapping[str, Sequence[list[Point]]], axes: Sequence[Axis], link: tuple[float, float]
) -> None:
    """Raise CannotTell, with their names, if logs differ. Each is set against their joint model.

    Each log has its points by channel.
    """
    ratios = {
        name: {
            (channel, part): _ratio(own, axis, link)
            for channel, each, axis in zip(CHANNELS, points, axes, strict=False)
            for part in _PARTS_HZ
            if len(own := [p for p in each if part[0] < p.s.imag / (2 * np.pi) <= part[1]]) > 1
        }
        for name, points in logs.items()
    }
    differences = {
        pair: found
        for pair in combinations(logs, 2)
        if (found := _difference(*(ratios[name] for name in pair)))
    }
    if not differences:
        return
    counts = {name: sum(name in pair for pair in differences) for name in logs}
    odd = max(counts, key=counts.__getitem__)
    others = [b if a == odd else a for a, b in differences if odd in (a, b)]
    share, channel = max(found for pair, found in differences.items() if odd in pair)
    rest = [f"{a} from {b}" for a, b in differences if odd not in (a, b)]
    raise CannotTell(
        f"{odd} differs from {', '.join(others)} by up to {share:.0%} in {channel}"
        f"{''.join(f', and so does {each}' for each in rest)}, so they are not of one aircraft "
        "with one load; give only the logs of the aircraft as it is now"
    )


def _ratio(points: list[Point], axis: Axis, link: tuple[float, float]) -> Ratio:
    predicted = np.array([point.predicted(axis, *link) for point in points])
    sd = np.array([point.sd for point in points])
    misses = (np.array([point.response for point in points]) - predicted) / sd
    # A closed loop shows only a part of any change in the aircraft.
    slopes = predicted / sd / np.array([1.0 + p.feedback * axis.response(p.s) for p in points])
    weight = float(np.sum(np.abs(slopes) ** 2))
    change = complex(np.vdot(slopes, misses) / weight)
    misfit = np.sum(np.abs(misses - change * slopes) ** 2) / (2 * len(points) - 2)
    return 1.0 + change, float(np.sqrt(max(misfit, 1.0) / weight))


def _difference(
    one: dict[tuple[str, tuple[float, float]], Ratio],
    other: dict[tuple[str, tuple[float, float]], Ratio],
) -> tuple[float, str] | None:
    found = []
    for key in one.keys() & other.keys():
        (a, a_sd), (b, b_sd) = one[key], other[key]
        size = 0.5 * (abs(a) + abs(b))
        if abs(a - b) > _ALLOWED * size + _CLEAR * np.hypot(a_sd, b_sd):
            found.append((abs(a - b) / size, key[0]))
    return max(found, default=None)

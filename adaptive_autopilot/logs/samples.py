"""A topic's samples, and the ways to bring them onto another time base."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .table import Array, Mask, Span

Index = NDArray[np.intp]
"""For each row of a table, the sample that belongs to it, or -1."""


@dataclass(frozen=True)
class Samples:
    time_s: Array
    """Never decreases, and is not empty."""
    fields: dict[str, Array]

    def latest(self, time_s: Array, max_age_s: float = 1.0) -> Index:
        """Pick the newest sample at each time, unless it is stale."""
        index = np.searchsorted(self.time_s, time_s, side="right") - 1
        return np.where(time_s - self.time_s[index] <= max_age_s, index, -1)

    def stamped(self, stamps_us: Array, time_s: Array) -> Index:
        """Pick the sample with each stamp; the nearest in time where a clock jump repeats one."""
        own = self.fields["stamp_us"]
        if (own[1:] > own[:-1]).all():
            index = np.minimum(np.searchsorted(own, stamps_us), len(own) - 1)
            found = (own[index] == stamps_us) & (np.abs(self.time_s[index] - time_s) <= 1.0)
            return np.where(found, index, -1)
        # Complex numbers sort by their real part, then by their imaginary part.
        keys = own + 1j * self.time_s
        order = np.argsort(keys)
        after = np.searchsorted(keys[order], stamps_us + 1j * time_s)
        either = order[np.clip([after - 1, after], 0, len(order) - 1)]
        age = np.abs(self.time_s[either] - time_s)
        age[own[either] != stamps_us] = np.inf
        nearest = np.where(age[0] <= age[1], either[0], either[1])
        return np.where(age.min(axis=0) <= 1.0, nearest, -1)

    def take(self, field: str, index: Index) -> Array:
        values = self.fields[field][index].astype(np.float64, copy=False)
        values[np.flatnonzero(index < 0)] = np.nan
        np.copyto(values, np.nan, where=np.isinf(values))
        return values


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return the first index, and one past the last, of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def in_spans(spans: Iterable[Span], time_s: Array, names: Collection[str]) -> Mask:
    """Mark the times that lie in a span of one of those names. The spans are in order."""
    edges = np.array([span[:2] for span in spans if span.name in names]).reshape(-1, 2)
    inside: Mask = np.searchsorted(edges[:, 0], time_s, "right") > np.searchsorted(
        edges[:, 1], time_s
    )
    return inside


def spans(time_s: Array, codes: Array, end_s: float, name: Callable[[int], str]) -> list[Span]:
    """Name each interval over which a code stays the same."""
    time_s, codes = time_s[np.isfinite(codes)], codes[np.isfinite(codes)]
    starts = np.flatnonzero(np.diff(codes.astype(np.float64), prepend=np.inf))
    edges = [*time_s[starts].tolist(), end_s]
    return [
        Span(edges[n], max(edges[n], edges[n + 1]), name(int(codes[start])))
        for n, start in enumerate(starts)
    ]

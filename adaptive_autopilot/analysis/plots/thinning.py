"""Fewer points that draw the same picture."""

from __future__ import annotations

import numpy as np

from ...logs.samples import Index
from ...logs.table import Array
from .model import Panel, Trace


def thin(panel: Panel, trace: Trace, points: int) -> tuple[Array, Array]:
    """Return at most `points` points, among them the extremes of every segment of the trace."""
    x, y = trace.x, trace.y
    if len(x) <= points or trace.style in ("band", "marks"):
        return x, y
    if panel.kind == "map":
        kept = np.unique([_extremes(values, points // 4) for values in (x, y)])
        return x[kept], y[kept]
    # A segment's extremes go to its two ends, so that traces with one time base keep sharing it.
    width = -(-len(x) // (points // 2))
    starts = np.arange(0, len(x), width)
    ends = np.minimum(starts + width, len(x)) - 1
    return x[np.column_stack((starts, ends)).ravel()], y[_extremes(y, points // 2)]


def _extremes(values: Array, stretches: int) -> Index:
    """Return the indices of each segment's least and greatest value, in their own order."""
    width = -(-len(values) // stretches)
    table = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    missing = np.isnan(table)
    least = np.where(missing, np.inf, table).argmin(axis=1)
    greatest = np.where(missing, -np.inf, table).argmax(axis=1)
    pairs = np.sort(np.column_stack((least, greatest))) + width * np.arange(len(table))[:, None]
    indices: Index = np.minimum(pairs.ravel(), len(values) - 1)
    return indices

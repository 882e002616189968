"""The plots' data as JSON for page.js, within a fixed budget of bytes."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence

import numpy as np

from ...logs.table import Array
from ..plots.model import Panel
from ..plots.thinning import thin

_BUDGET = 1_200_000  # points on the page, at 5.3 bytes each and as much again for an own x
_MOST_POINTS = 8000  # in a trace; browsers slow down beyond
_FEWEST_POINTS = 64


def plot_data(panels: Sequence[Panel]) -> str:
    """Return JSON that is safe inside a script element. Equal arrays are stored once."""
    lengths = np.array([len(trace.x) for panel in panels for trace in panel.traces])
    points = _MOST_POINTS
    while points > _FEWEST_POINTS and np.minimum(lengths, points).sum() > _BUDGET:
        points = int(0.9 * points)
    arrays: dict[bytes, int] = {}

    def stored(values: Array) -> int:
        with np.errstate(over="ignore"):
            return arrays.setdefault(values.astype("<f4").tobytes(), len(arrays))

    described = []
    for panel in panels:
        traces = []
        for trace in panel.traces:
            x, y = thin(panel, trace, points)
            look = {key: getattr(trace, key) for key in ("name", "colour", "style", "texts")}
            traces.append({"x": stored(x), "y": stored(y), **look})
        described.append(vars(panel) | {"traces": traces})
    encoded = [base64.b64encode(data).decode() for data in arrays]
    text = json.dumps({"panels": described, "arrays": encoded}, separators=(",", ":"))
    return text.replace("<", "\\u003c")

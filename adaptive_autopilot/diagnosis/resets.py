"""PX4's estimator kept resetting its state."""

from __future__ import annotations

import numpy as np

from ..logs.table import Series
from .fault import Fault

_MOST = 2  # in a minute. One is normal after take-off, when PX4 aligns its heading again
_MINUTE_S = 60.0
_TOGETHER_S = 1.0  # one cause resets several states


def repeated_resets(counters: Series) -> Fault | None:
    """Any change in any column is a reset."""
    changed = (np.abs(np.diff(counters.values, axis=0)) > 0).any(axis=1)
    times_s = counters.time_s[1:][changed]
    times_s = times_s[np.diff(times_s, prepend=-np.inf) > _TOGETHER_S]
    crowded = np.flatnonzero(times_s[_MOST:] - times_s[:-_MOST] < _MINUTE_S)
    if not len(crowded):
        return None
    return Fault(
        "estimator-resets",
        float(times_s[crowded[0]]),
        f"the estimator reset its position or heading {len(times_s)} times",
        "check the GPS or the vision system, the compass, and for vibration",
        {"resets": float(len(times_s))},
    )

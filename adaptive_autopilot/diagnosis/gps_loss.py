"""A GPS that had a good fix lost it in flight."""

from __future__ import annotations

import numpy as np

from ..logs.samples import runs
from ..logs.table import Series
from .fault import Fault

_FIX_3D = 3
_WORST_M = 5.0  # PX4's default COM_POS_FS_EPH
_LASTING_S = 1.0  # the estimator bridges less
_SILENCE_S = 3.0  # PX4 logs the GPS at least once a second


def gps_loss(gps: Series, end_s: float) -> Fault | None:
    """Its columns are the type of fix, the horizontal accuracy and the number of satellites."""
    time_s, (fix, error_m, satellites) = np.append(gps.time_s, end_s), gps.values.T
    good = (fix >= _FIX_3D) & (error_m < _WORST_M)
    silent = np.diff(time_s) > _SILENCE_S
    for start, end in runs(~good | silent):
        seconds = float(time_s[end] - time_s[start])
        if good[: start + 1].any() and seconds > _LASTING_S:
            most, fewest = satellites[: start + 1].max(), satellites[start:end].min()
            how = f"its satellites went from {most:.0f} to {fewest:.0f}"
            return Fault(
                "gps-loss",
                float(time_s[start]),
                f"the GPS had no usable fix for {seconds:.0f} s, and "
                + ("sent nothing" if silent[start] else how),
                "check its cable, its view of the sky, and its distance from the companion "
                "computer and from USB 3 devices",
                {"seconds": seconds, "satellites_before": float(most), "satellites": float(fewest)},
            )
    return None

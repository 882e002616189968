"""The battery's voltage collapsed in flight."""

from __future__ import annotations

import numpy as np

from ..logs.samples import runs
from ..logs.table import Series
from .fault import Fault

# A lithium polymer cell under load is empty here. Lithium-ion cells go lower, so PX4's own
# BAT1_V_EMPTY, less the usual sag under load, counts if that is lower still.
_EMPTY_V, _SAG_V = 3.2, 0.4
_NO_SENSOR_V = 1.0
_LASTING_S = 1.0  # longer than the dip in a burst of thrust


def battery_collapse(cell_voltage: Series, empty_v: float) -> Fault | None:
    time_s, volts = cell_voltage
    limit = min(_EMPTY_V, empty_v - _SAG_V)
    if not (volts > _NO_SENSOR_V).any():
        return None
    for start, end in runs(volts < limit):
        if end == len(volts) or time_s[end] - time_s[start] > _LASTING_S:
            first, least = float(np.nanmax(volts)), float(volts[start:end].min())
            return Fault(
                "battery-collapse",
                float(time_s[start]),
                f"the battery fell from {first:.2f} V to {least:.2f} V a cell",
                "check its charge, its age and its connectors, and BAT1_N_CELLS",
                {"highest_cell_v": first, "lowest_cell_v": least},
            )
    return None

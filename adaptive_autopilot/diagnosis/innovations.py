"""PX4's estimator kept rejecting a sensor."""

from __future__ import annotations

from ..logs.samples import runs
from ..logs.table import Series
from .fault import Fault

SENSORS = ("heading", "velocity", "position", "height")
_REJECTED = 1.0  # PX4 drops a measurement whose test ratio is above this
_LASTING_S = 2.0  # single measurements are rejected in any flight
_CHECKS = {
    "heading": "calibrate the compass, and keep power cables away from it",
    "height": "shield the barometer from the airflow, and check for vibration",
}


def large_innovations(test_ratios: Series) -> Fault | None:
    """It has a column for each of SENSORS."""
    time_s, found = test_ratios.time_s, []
    for sensor, ratio in zip(SENSORS, test_ratios.values.T, strict=True):
        for start, end in runs(ratio > _REJECTED):
            if (seconds := float(time_s[end - 1] - time_s[start])) > _LASTING_S:
                found.append((float(time_s[start]), sensor, seconds, float(ratio[start:end].max())))
    if not found:
        return None
    start_s, sensor, seconds, largest = min(found)
    return Fault(
        "estimator-innovations",
        start_s,
        f"the estimator rejected its {sensor} measurement for {seconds:.0f} s, with a test ratio "
        f"of up to {largest:.1f}",
        _CHECKS.get(sensor, "check the GPS or the vision system, the compass, and for vibration"),
        {"seconds": seconds, "test_ratio": largest},
    )

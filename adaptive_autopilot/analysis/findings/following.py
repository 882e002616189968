"""Did it follow its setpoints?"""

from __future__ import annotations

import numpy as np

from ...logs.table import Flight
from ..oscillation import BODY_AXES
from ..tracking import loop_error
from .finding import Finding, Summary

_WHOLE = 0.9  # of the window
# A step in the setpoint gives a large error for a moment; one that lasts is not being held.
_YAW_RMS_DEG, _YAW_MEDIAN_DEG = 20.0, 10.0
_ATTITUDE_RMS_DEG = 12.0
_RATE_RMS_RAD_S = 1.0


def following(flight: Flight, summary: Summary) -> Finding | None:
    if summary["window_s"] is None:
        return None
    window_s = summary["window_s"][1] - summary["window_s"][0]
    covers_s, texts = summary["position_covers_s"], []
    whole = covers_s is not None and covers_s >= _WHOLE * window_s
    if covers_s is not None:
        part = f", over the {covers_s:.0f} s of {window_s:.0f} s that had a position setpoint"
        texts.append(
            f"Position error was {summary['position_rms_m']:.2f} m RMS"
            f" and {summary['position_max_m']:.2f} m at worst{part * (not whole)}."
        )
        if (truth := summary["position_rms_truth_m"]) is not None:
            texts[0] += (
                f" Against the true position it was {truth:.2f} m RMS, and against the estimate "
                f"{summary['position_rms_estimate_m']:.2f} m."
            )
    else:
        texts.append("A position was seldom or never commanded, so its error is not assessed.")
    attitude, rate = summary["attitude_rms_deg"], summary["rate_error_rms_rad_s"]
    if not whole and attitude is not None:
        texts.append(f"Attitude error was {attitude:.1f}° RMS in roll and pitch.")
    if not whole and rate is not None:
        texts.append(f"Body-rate error was {rate:.2f} rad/s RMS.")
    concerns = []
    if (summary["yaw_rms_deg"] or 0) > _YAW_RMS_DEG and _median_yaw_deg(flight) > _YAW_MEDIAN_DEG:
        concerns.append(f"Yaw was not tracked: its error was {summary['yaw_rms_deg']:.0f}° RMS.")
    if (attitude or 0) > _ATTITUDE_RMS_DEG:
        concerns.append(f"Attitude was not tracked: its error was {attitude:.0f}° RMS.")
    if (rate or 0) > _RATE_RMS_RAD_S:
        worst = BODY_AXES[int(np.argmax(np.nansum(loop_error(flight, "rates") ** 2, axis=0)))]
        concerns.append(
            f"Body rates were not tracked, {worst} least: their error was {rate:.1f} rad/s RMS."
        )
    if concerns:
        texts = concerns + texts[:1]
    return Finding("Tracking", "warning" if concerns else "plain", " ".join(texts))


def _median_yaw_deg(flight: Flight) -> float:
    return float(np.degrees(np.nanmedian(np.abs(flight.columns["yaw_error"][flight.tracked]))))

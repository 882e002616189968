"""The tracking figures, defined once for the simulator and for logs."""

from __future__ import annotations

import numpy as np

from .table import Array


def tracking_figures(
    time_s: Array, position_error_m: Array, yaw_error_rad: Array, rates_rad_s: Array
) -> dict[str, float | None]:
    """Summarise the tracked part of a flight: from lift-off until the final descent begins.

    All arrays share `time_s`; the position error and body rates have three columns. The second
    half is by time. A figure is None where its input holds no finite sample.
    """
    second_half = time_s >= 0.5 * (time_s[0] + time_s[-1]) if len(time_s) else np.zeros(0, bool)
    distance = np.linalg.norm(position_error_m, axis=1)
    finite = distance[np.isfinite(distance)]
    yaw = (yaw_error_rad[np.isfinite(yaw_error_rad)] + np.pi) % (2 * np.pi) - np.pi
    return {
        "position_rms_m": rms(distance),
        "position_rms_second_half_m": rms(distance[second_half]),
        "position_max_m": float(finite.max()) if len(finite) else None,
        "yaw_rms_deg": rms(np.degrees(yaw)),
        "rate_rms_rad_s": rms(np.linalg.norm(rates_rad_s[second_half, :2], axis=1)),
    }


def rms(values: Array) -> float | None:
    finite = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(finite**2))) if len(finite) else None

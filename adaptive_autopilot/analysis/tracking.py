"""How well each loop followed its setpoint, over as much of the window as has one."""

from __future__ import annotations

import numpy as np

from ..logs.attitude import wrap
from ..logs.table import Array, Flight, Mask
from ..logs.tracking import rms, tracking_figures

_LEAST_S = 5.0  # of setpoints, or half of a shorter window


def tracking(flight: Flight) -> dict[str, float | None]:
    time_s = flight.time_s[flight.tracked]
    position, yaw = _enough(flight, "position_error", 3), _enough(flight, "yaw_error", 1)
    rates = flight.columns.get("true_rates", flight.columns.get("rates"))
    rates = np.full((len(time_s), 3), np.nan) if rates is None else rates[flight.tracked]
    figures = tracking_figures(time_s, position, yaw[:, 0], rates)
    has_position = _known(position)
    late = time_s >= time_s[[0, -1]].mean() if len(time_s) else has_position
    if not _is_enough(time_s[late], has_position[late]):
        figures["position_rms_second_half_m"] = None
    tilt = np.degrees(wrap(loop_error(flight, "attitude")[:, :2]))
    return figures | {
        **_against_both(flight, figures["position_rms_m"]),
        "position_covers_s": _seconds(time_s, has_position) if has_position.any() else None,
        "attitude_rms_deg": rms(np.linalg.norm(tilt, axis=1)),
        "rate_error_rms_rad_s": rms(np.linalg.norm(loop_error(flight, "rates"), axis=1)),
    }


def _against_both(flight: Flight, usual: float | None) -> dict[str, float | None]:
    """The usual figure is against the truth in the built-in vehicle, and else the estimate."""
    columns, rows = flight.columns, flight.tracked
    estimate, truth = usual, None
    if usual is not None and columns.keys() >= {"true_position", "position_setpoint"}:
        error = (columns["position_setpoint"] - columns["position"])[rows]
        estimate, truth = rms(np.linalg.norm(error, axis=1)), usual
    elif usual is not None and flight.signals.keys() >= {"true_position", "position"}:
        wrong = estimate_error(flight, flight.time_s[rows])
        truth = rms(np.linalg.norm(columns["position_error"][rows] + wrong, axis=1))
    return {"position_rms_estimate_m": estimate, "position_rms_truth_m": truth}


def estimate_error(flight: Flight, time_s: Array) -> Array:
    """Return PX4's estimate minus SITL's ground truth. Their origins differ, so the two are made
    to agree at lift-off.
    """
    at_s = np.append(flight.time_s[np.argmax(flight.airborne)], time_s)
    estimate, truth = (
        np.column_stack([np.interp(at_s, series.time_s, each) for each in series.values.T])
        for series in (flight.signals["position"], flight.signals["true_position"])
    )
    error: Array = (estimate - truth)[1:] - (estimate - truth)[0]
    return error


def loop_error(flight: Flight, name: str) -> Array:
    """Return setpoint minus response in the window. Held values would lag, so none is used."""
    time_s = flight.time_s[flight.tracked]
    setpoint, measured = flight.signal(f"{name}_setpoint"), flight.signal(name)
    if not (setpoint and measured and flight.columns.keys() >= {name, f"{name}_setpoint"}):
        return np.full((len(time_s), 3), np.nan)
    error: Array = (flight.columns[f"{name}_setpoint"] - flight.columns[name])[flight.tracked]
    if name in flight.signals:
        for n in range(3):
            asked, done = (np.interp(time_s, t, values[:, n]) for t, values in (setpoint, measured))
            error[:, n] = np.where(np.isfinite(error[:, n]), asked - done, np.nan)
    return _blanked(time_s, error)


def _enough(flight: Flight, column: str, width: int) -> Array:
    time_s = flight.time_s[flight.tracked]
    if column not in flight.columns:
        return np.full((len(time_s), width), np.nan)
    return _blanked(time_s, flight.columns[column][flight.tracked].reshape(-1, width))


def _known(values: Array) -> Mask:
    known: Mask = np.isfinite(values.sum(axis=1))
    return known


def _blanked(time_s: Array, values: Array) -> Array:
    return values if _is_enough(time_s, _known(values)) else values * np.nan


def _is_enough(time_s: Array, known: Mask) -> bool:
    whole_s = _seconds(time_s, np.ones(len(time_s), bool))
    return _seconds(time_s, known) >= min(_LEAST_S, whole_s / 2)


def _seconds(time_s: Array, rows: Mask) -> float:
    """A step of over a second is a gap in the window or in the log."""
    steps = np.diff(time_s)
    return float(steps[rows[:-1] & (steps <= 1.0)].sum())

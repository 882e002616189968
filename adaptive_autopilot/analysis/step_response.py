"""Each loop's response to a step, worked out from its setpoint and its response in flight.

The impulse response is fitted by least squares. A flight whose setpoints are small or smooth does
not determine it, and then none is given.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..logs.attitude import unwrap
from ..logs.table import Array, Flight, Series
from .memo import remembered

_WORLD, _BODY = ("north", "east", "down"), ("roll", "pitch", "yaw")
# Loop: its measured signal, axes, the length of the response in s, and the least RMS change of the
# setpoint over a quarter of that.
_LOOPS = {
    "rate": ("rates", _BODY, 0.6, 0.04),
    "attitude": ("attitude", _BODY, 1.5, 0.015),
    "velocity": ("velocity", _WORLD, 4.0, 0.15),
    "position": ("position", _WORLD, 6.0, 0.2),
}
_TAPS = 32
_LAG = _TAPS // 4  # changes over this many steps are fitted, which takes out trims and drift
_BLOCKS = 8
_MOST_STEPS = 8000  # the liveliest segment of a long flight is enough
_SMOOTHING, _MORE_SMOOTHING = 0.003, 0.1
_LEAST_FREEDOM = 8  # taps' worth that the data decide; one sine decides two
_LEAST_FIT = 0.6  # of the response's variance
_MOST_DISAGREEMENT = 0.35
_SETTLED = (0.7, 1.3)
_MOST_AT_ONCE = 0.5  # more means that the setpoint follows the vehicle
_ROUGHNESS = np.diff(np.eye(_TAPS + 1)[:, :-1], axis=0)


@dataclass(frozen=True)
class StepResponse:
    loop: str
    axis: str
    curve: Series

    @property
    def rise_s(self) -> float | None:
        """From the step until 90% of it."""
        time_s, values = self.curve
        at = int(np.argmax(values >= 0.9))
        rising = slice(at - 1, at + 1)
        return float(np.interp(0.9, values[rising], time_s[rising])) if at else None

    @property
    def overshoot(self) -> float:
        return max(float(self.curve.values.max()) - 1.0, 0.0)


@remembered
def step_responses(flight: Flight) -> list[StepResponse]:
    found: list[StepResponse] = []
    tracked_s = flight.time_s[flight.tracked]
    for loop, (name, axes, length_s, least) in _LOOPS.items():
        measured, setpoint = flight.signal(name), flight.signal(f"{name}_setpoint")
        if not (measured and setpoint and len(tracked_s) and np.ptp(tracked_s) > 4 * length_s):
            continue
        step_s = length_s / _TAPS
        time_s = np.arange(tracked_s[0], tracked_s[-1], step_s)
        tracked = flight.tracked[np.searchsorted(flight.time_s, time_s, "right") - 1]
        asked, done = (_sampled(each, time_s, name == "attitude") for each in (setpoint, measured))
        for axis, u, y in zip(axes, np.where(tracked, asked, np.nan), done, strict=True):
            du, dy = u[_LAG:] - u[:-_LAG], y[_LAG:] - y[:-_LAG]
            curve = _fit(du, dy, least)
            if curve is not None:
                # A tap stands for half a step on either side of its own time.
                ends_s = np.r_[0.0, step_s * (np.arange(_TAPS) + 0.5)]
                found.append(StepResponse(loop, axis, Series(ends_s, np.r_[0.0, curve])))
    return found


def _sampled(signal: Series, time_s: Array, angles: bool) -> Array:
    """Return a row for each axis, with NaN across the signal's gaps."""
    axes = [*signal.values.T[:2], unwrap(signal.values[:, 2])] if angles else signal.values.T
    after = np.searchsorted(signal.time_s, time_s).clip(1, len(signal.time_s) - 1)
    gap = signal.time_s[after] - signal.time_s[after - 1] > 0.5
    values = [np.interp(time_s, signal.time_s, axis, np.nan, np.nan) for axis in axes]
    return np.where(gap, np.nan, values)


def _fit(u: Array, y: Array, least: float) -> Array | None:
    """Return the step response, if two halves of the data and a smoother fit all agree on it."""
    if len(u) > _MOST_STEPS:
        energy = np.cumsum(np.nan_to_num(u) ** 2)
        start = int(np.argmax(energy[_MOST_STEPS:] - energy[:-_MOST_STEPS]))
        u, y = u[start : start + _MOST_STEPS], y[start : start + _MOST_STEPS]
    missing = np.cumsum(np.r_[0, ~np.isfinite(u)])
    whole = (missing[_TAPS:] == missing[:-_TAPS]) & np.isfinite(y[_TAPS - 1 :])
    if whole.sum() < 3 * _TAPS or np.sqrt(np.mean(u[_TAPS - 1 :][whole] ** 2)) < least:
        return None
    past, y = sliding_window_view(u, _TAPS)[whole, ::-1], y[_TAPS - 1 :][whole]
    # In pieces too small for BLAS to wake its threads, which would cost more than they save.
    piece = min(len(y) // (4 * _BLOCKS), 128)
    table = np.pad(np.column_stack((past, y)), ((0, -len(y) % (_BLOCKS * piece)), (0, 0)))
    pieces = table.reshape(_BLOCKS, -1, piece, _TAPS + 1)
    products = (pieces[..., :-1].swapaxes(2, 3) @ pieces).sum(axis=1)

    def solve(product: Array, smoothing: float) -> Array:
        """Return the impulse response, after the fraction of each tap that the data decide."""
        weight = smoothing * max(np.trace(product) / _TAPS, 1e-12)
        penalty = weight * _ROUGHNESS.T @ _ROUGHNESS
        return np.asarray(np.linalg.solve(product[:, :-1] + penalty, product), np.float64)

    total = products.sum(axis=0)
    if not np.isfinite(total).all():
        return None
    solved = solve(total, _SMOOTHING)
    impulse = solved[:, -1]
    curve = np.cumsum(impulse)
    others = [solve(products[half::2].sum(axis=0), _SMOOTHING)[:, -1] for half in (0, 1)]
    others.append(solve(total, _MORE_SMOOTHING)[:, -1])
    determined = (
        np.sum((y - np.einsum("nk,k->n", past, impulse)) ** 2) < (1 - _LEAST_FIT) * np.sum(y**2)
        and np.abs(np.cumsum(others, axis=1) - curve).max() < _MOST_DISAGREEMENT
        and np.trace(solved) > _LEAST_FREEDOM
        and abs(curve[0]) < _MOST_AT_ONCE
        and _SETTLED[0] < curve[-_LAG:].mean() < _SETTLED[1]
    )
    return curve if determined else None

"""Chooses the horizontal gains together, so that PX4 follows a mission without ringing.

PX4 feeds the reference's acceleration forward, but not its lead. The loops make up for the
attitude's lag, and the stiffer they are, the more the body rate overshoots. Margins do not show it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..control.design.gain_set import GainSet
from ..control.design.sensitivity import ON_BOARD_LAG_S
from ..control.identification.model import Pid
from ..control.maths.filters import lag_of
from ..control.maths.vectors import clamp
from ..logs.table import Array
from .goal import Judge, with_gains
from .knowledge import Knowledge
from .step_limit import MAX_STEP, limited_step
from .tune import Complex

HORIZONTAL = [(loop, axis) for loop in ("attitude", "velocity", "position") for axis in (0, 1)]
# Times the RMS body rate of following the reference exactly. PX4's defaults give 1.1 on an X500.
_MOST_RATE = 1.26
_MOST_PEAK = 1.8  # the same, at any one frequency
_JERK_RAD_S = 4.0  # the corner of its spectrum, as PX4's jerk changes about once a second
_BAND_RAD_S = (0.3, 40.0)
_SLOWER = (1.0, 0.85, 0.7, 0.55)
_SHARES = np.geomspace(1.0, 0.25, 13).tolist()
_DAMPING = (0.0, 0.1, 0.2, 0.3, 0.4)
_ENOUGH_MARGIN = 0.98


def calmed(known: Knowledge, judge: Judge, gains: GainSet, flown: Sequence[GainSet]) -> GainSet:
    """Return the stiffest calm gains within one step of those that flew, or else the calmest."""
    lag_s = lag_of(known.tune.settings.number("filters.velocity_derivative_hz"))
    highest = max(each["position"][n].p for each in flown for n in (0, 1))
    top = limited_step(Pid(highest), Pid(2.0), 0.0).p  # PX4's limit
    positions = np.array([top * share for share in _SHARES])
    ranked = []
    for share in _SLOWER:
        slower = gains | {"attitude": [Pid(share * each.p) for each in gains["attitude"][:2]]}
        slower["attitude"].append(gains["attitude"][2])
        tilts = [_tilt(known, judge, slower, axis) for axis in (0, 1)]
        for velocity in _velocities(slower, flown):
            excess = np.max([_excess(*each, velocity, positions, lag_s) for each in tilts], axis=0)
            for p, over in zip(positions.tolist(), excess.tolist(), strict=True):
                # Only the position gain works against an error in the estimated velocity.
                stiffness = share * p * p * velocity.p
                ranked.append((max(over, 1.0), -stiffness, over, slower, velocity, Pid(p)))
    for *_, slower, velocity, position in sorted(ranked, key=lambda each: each[:3]):
        found = with_gains(slower, (("velocity", 0), ("velocity", 1)), velocity)
        found = with_gains(found, (("position", 0), ("position", 1)), position)
        scores = (judge.score((at,), found, found[at[0]][at[1]], 0.0) for at in HORIZONTAL[2:])
        if all(score >= _ENOUGH_MARGIN for score in scores):
            return found
    return gains


def _velocities(gains: GainSet, flown: Sequence[GainSet]) -> Iterator[Pid]:
    """The velocity's derivative is the tilt times gravity, so its gain D feeds the tilt back, as
    1 + D times the attitude gain would. The two therefore share one step.
    """

    def on_tilt(each: GainSet, axis: int) -> float:
        return each["attitude"][axis].p * (1.0 + each["velocity"][0].d)

    most = min(
        MAX_STEP * max(on_tilt(each, axis) for each in flown) / gains["attitude"][axis].p
        for axis in (0, 1)
    )
    top = gains["velocity"][0]
    dampings = sorted({clamp(most - 1.0, 0.0, each) for each in _DAMPING})
    for share, d in itertools.product(_SHARES, dampings):
        yield replace(top, p=share * top.p, i=top.i * share * share, d=d)


def _tilt(known: Knowledge, judge: Judge, gains: GainSet, axis: int) -> tuple[Complex, Complex]:
    """Return the frequencies, and the response from the asked acceleration to the real one."""
    response = judge.cascade.response(("attitude", axis), gains)
    band = (response.omega > _BAND_RAD_S[0]) & (response.omega < _BAND_RAD_S[1])
    s: Complex = response.omega[band].astype(complex) * 1j
    p = gains["attitude"][axis].p
    late = np.exp(-s * ON_BOARD_LAG_S) * known.tune.attitude_reference(p, s)
    return s, response.closed_loop[band] * late


def _excess(s: Complex, tilt: Complex, velocity: Pid, positions: Array, lag_s: float) -> Array:
    """Return for each position gain how many times its limit the body rate is."""
    feedback = (velocity.p + velocity.i / s) * (positions[:, np.newaxis] + s)
    damping = velocity.d * s * s / (1.0 + lag_s * s)
    size = np.abs(tilt * (s * s + feedback) / (s * s + tilt * (feedback + damping)))
    weight = np.gradient(s.imag) / (1.0 + (s.imag / _JERK_RAD_S) ** 4)
    rms = np.sqrt((size * size * weight).sum(axis=1) / weight.sum())
    excess: Array = np.maximum(rms / _MOST_RATE, size.max(axis=1) / _MOST_PEAK)
    return excess

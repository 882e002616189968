"""The gains that the model calls for, and the search among gains that both it and a step use."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from ..control.design.designer import LEAST, design
from ..control.design.gain_set import LOOPS, GainSet
from ..control.identification.model import Axis, Pid
from .knowledge import Knowledge
from .loops import Cascade, Place
from .nyquist import ENOUGH, NyquistMargin

# PX4 has one horizontal gain for x and y.
GROUPS: list[tuple[Place, ...]] = [
    group
    for loop in LOOPS
    for group in (
        [((loop, 0),), ((loop, 1),), ((loop, 2),)]
        if loop in ("rate", "attitude")
        else [((loop, 0), (loop, 1)), ((loop, 2),)]
    )
]
_LADDER = np.geomspace(1.0, 0.1, 32).tolist()
_RATE_LADDER = [1.0, 0.95, 0.9, *np.geomspace(0.82, 0.1, 16).tolist()]
_LEAD_S = 0.005  # a D gain of less than P times this hardly acts


class Judge:
    """Scores gains: 1 or more keeps the least margins and enough distance from -1."""

    def __init__(self, known: Knowledge) -> None:
        self.cascade = Cascade(known)
        self.margins = {n: NyquistMargin(known, n) for n in range(3) if not known.reasons[n]}

    def score(self, group: tuple[Place, ...], gains: GainSet, own: Pid, to_beat: float) -> float:
        """What cannot beat `to_beat` is not worked out in full."""
        loop, axis = group[0]
        score = self.margins[axis].measured(own).distance / ENOUGH if loop == "rate" else np.inf
        if score <= to_beat:
            return score
        margins = (self.cascade.margins(place, gains, own) for place in group)
        return min(score, *(each.score(*LEAST) for each in margins))

    def best(
        self, group: tuple[Place, ...], gains: GainSet, candidates: Iterable[Pid]
    ) -> Pid | None:
        """Return the first that scores 1, or else the one that scores most."""
        best, most = None, -np.inf
        for each in candidates:
            score = self.score(group, gains, each, most)
            if score >= 1.0:
                return each
            if score > most + 0.01:  # gains further down the list must be clearly better
                best, most = each, score
        return best


def apart(gains: Pid, goal: Pid) -> float:
    """Return about the fraction by which two sets of gains differ. D counts half."""
    slight = _LEAD_S * goal.p
    return float(
        abs(np.log(gains.p / goal.p)) + 0.5 * abs(np.log((gains.d + slight) / (goal.d + slight)))
    )


def with_gains(gains: GainSet, group: tuple[Place, ...], own: Pid) -> GainSet:
    return {
        loop: [own if (loop, n) in group else each for n, each in enumerate(axes)]
        for loop, axes in gains.items()
    }


def goal_gains(
    known: Knowledge, judge: Judge, sharpness: float, places: Collection[Place]
) -> GainSet:
    """Return the designer's gains for the likeliest model, in those places, lowered until they
    keep the least margins with what it was not told: the uncertainty, resonances, filters and
    the measured response.
    """
    tune, aircraft = known.tune, known.aircraft
    # Below its frequency, a notch filter is a delay.
    notch_s = -float(np.angle(tune.notches(np.array([10j]))[0])) / 10.0
    roll, pitch, yaw = (_certain(each, notch_s) for each in aircraft.axes())
    found = design(
        replace(aircraft, roll=roll, pitch=pitch, yaw=yaw, thrust=_certain(aircraft.thrust, 0.0)),
        tune.paths,
        tune.settings.number("filters.velocity_derivative_hz"),
        sharpness,
    )
    gains = tune.gains
    for group in (each for each in GROUPS if each[0] in places):
        loop, axis = group[0]
        ruled = replace(found.gains[loop][axis], ff=gains[loop][axis].ff)
        shares = [(p, 1.0) for p in _LADDER]
        if loop == "rate":
            shares = [(p, d) for p in _RATE_LADDER for d in (_RATE_LADDER if ruled.d else [1.0])]
        lowered = (Pid(ruled.p * p, ruled.i * p * p, ruled.d * d, ruled.ff) for p, d in shares)
        best = judge.best(group, gains, sorted(lowered, key=partial(apart, goal=ruled)))
        gains = with_gains(gains, group, best or ruled)
    return gains


def _certain(axis: Axis, later_s: float) -> Axis:
    return Axis(axis.effectiveness, axis.lag, axis.delay + later_s, axis.damping, axis.lead)

"""Compares the closed loop, as one window of probing measured it, with what the model predicts."""

from __future__ import annotations

from typing import Any, Final

import numpy as np

from ..cascade.tuning import Tuning
from ..design.gain_set import CHANNEL_NAMES, PITCH, THRUST, GainSet
from ..design.sensitivity import CommandLoop, rate_paths
from ..identification.model import Aircraft
from ..identification.probe import Measurement

MAX_PEAK: Final = 2.0
POOR_PEAK: Final = 3.0
"""Gains with a higher peak ring, so they are no safe place to return to."""
_CONFIDENCE: Final = 2.0  # standard deviations
_CLEAR: Final = 0.3  # a response whose standard deviation is a larger fraction of it tells nothing
_SHARP: Final = 0.1  # a sensitivity is reported only where it is known to within this share
_MISMATCH: Final = 0.35  # of the response; less than this costs a loop with a peak of 2 little
_LEAST_CLEAR: Final = 2


class Verification:
    """Of one channel. A probe d makes the command S d, and the aircraft answers with P S d. The
    ratio of the two is P, whatever else the reference asks for, and with it S = 1 / (1 + C P).
    """

    def __init__(
        self,
        measured: list[Measurement],
        channel: int,
        aircraft: Aircraft,
        gains: GainSet,
        tuning: Tuning,
        level: str,
        sample_s: float,
    ) -> None:
        self.channel = channel
        omega = np.array([each.omega for each in measured])
        paths = rate_paths(tuning, level)
        loop = CommandLoop(aircraft, channel, paths, tuning.velocity_derivative_hz, omega)
        # What was measured is one mean against another, and for thrust it is an acceleration.
        s = 1j * omega
        to_plant = np.exp((omega * sample_s) ** 2 / 12.0 - s * sample_s)
        if channel == THRUST:
            to_plant = to_plant / s
        elif level == "torque":  # the command was measured behind its filter
            to_plant = to_plant * np.array([paths[channel].torque(each) for each in s.tolist()])
        plant = to_plant * np.array([each.response for each in measured])
        doubt = np.abs(to_plant) * np.sqrt([each.variance for each in measured])
        controller = loop.controller(gains)
        distance, blur = np.abs(1.0 + controller * plant), np.abs(controller) * doubt
        clear = doubt < _CLEAR * np.abs(loop.plant)
        self.clear = int(clear.sum())
        self.peak = float((1.0 / distance[clear & (blur < _SHARP * distance)]).max(initial=0.0))
        self.certain_peak = float((1.0 / (distance + _CONFIDENCE * blur)).max(initial=0.0))
        size = np.maximum(np.abs(loop.plant), np.abs(plant))
        self.mismatch = _mismatch(np.abs(plant - loop.plant) / size, doubt / size)

    def disagrees(self) -> bool:
        return self.mismatch > _MISMATCH

    def is_unclear(self) -> bool:
        """Whether it shows too little to speak for the gains, and nothing against them."""
        is_vague = self.channel <= PITCH and self.clear < _LEAST_CLEAR
        return is_vague and self.certain_peak <= MAX_PEAK and not self.disagrees()

    def objection(self, peak_before: float | None = None) -> str:
        """Return why the gains or the model cannot be trusted, or nothing.

        A step away from gains that were predicted to have `peak_before` need only be better. If
        they were nearly unstable, only evidence against the step sends it back to them.
        """
        name = CHANNEL_NAMES[self.channel]
        if peak_before is not None and self.certain_peak > max(MAX_PEAK, peak_before):
            peak = max(self.peak, self.certain_peak)
            return f"{name} has too little margin: its sensitivity peak is {peak:.1f}"
        if self.disagrees():
            return f"{name} responds at least {self.mismatch:.0%} differently from the model"
        if self.is_unclear() and (peak_before or 0.0) < POOR_PEAK:
            return f"the response of {name} could not be measured"
        return ""


def _mismatch(misses: Any, doubts: Any) -> float:
    """Return the fraction by which the response is surely off, at two frequencies or over a band.

    One frequency alone may be a gust, so the worst is left out. A band reaches to the highest
    frequency, since at the lowest a closed rate loop hides the aircraft.
    """
    if len(misses) < 2:
        return 0.0
    found = float(np.sort(misses - _CONFIDENCE * doubts)[-2])
    weights = 1.0 / np.maximum(doubts, _SHARP) ** 2
    squares = misses**2 * weights  # noise alone gives each a mean and a standard deviation of 1
    for first in range(len(misses) - 2):
        kept = first + np.argsort(squares[first:])[:-1]
        excess = squares[kept].sum() - len(kept) - _CONFIDENCE * np.sqrt(len(kept))
        found = max(found, float(np.sqrt(max(excess, 0.0) / weights[kept].sum())))
    return found

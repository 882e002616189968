"""Runs the tuner inside the attitude loop's node, and tells the other nodes what it decides."""

from __future__ import annotations

from ..control.cascade.tuning import Tuning
from ..control.design.gain_set import CHANNEL_NAMES, GainSet
from ..control.identification.noise import VelocityNoise
from ..control.tuner.planner import Planner
from ..control.tuner.tuner import Tuner
from ..messages import Event, Gains, Message, OuterDesign
from .model_report import margin_values, model_values, outer_design


class TunerLink:
    def __init__(self, tuning: Tuning, level: str, noise: VelocityNoise) -> None:
        self.tuner = Tuner(tuning, level, noise)
        self.outer: OuterDesign | None = None
        self._gains: GainSet = self.tuner.gains
        self._planner: Planner | None = None
        self._values: dict[str, float] = {}
        self._unreported: list[int] = []  # channels whose margins are out of date
        self._is_news = False

    def has_new_gains(self, stamp_us: int) -> bool:
        """Call after each sample. Margins are computed for one channel at a time."""
        tuner, planner = self.tuner, self.tuner.learner.planner
        changed = tuner.gains is not self._gains
        if changed:
            self._gains, self._is_news = tuner.gains, True
            self.outer = outer_design(tuner.gains, planner.aircraft if planner else None, stamp_us)
        if planner is not None and (changed or planner is not self._planner):
            self._planner, self._unreported = planner, list(range(len(CHANNEL_NAMES)))
            self._values |= model_values(planner.aircraft)
        elif planner is not None and self._unreported:
            self._values |= margin_values(planner, tuner.gains, self._unreported.pop())
        return changed

    def has_news(self) -> bool:
        return self._is_news or bool(self.tuner.notices)

    def events(self) -> list[Message]:
        notices, self.tuner.notices, self._is_news = self.tuner.notices, [], False
        return [Event(each.name, each.detail, each.severity) for each in notices]

    def report(self, stamp_us: int) -> list[Message]:
        values = {"tuner/state/x/value": float(self.tuner.state)}
        for name, peak in zip(CHANNEL_NAMES, self.tuner.measured_peaks, strict=True):
            if peak > 0.0:
                values[f"tuner/measured_peak/{name}/value"] = peak
        values |= self._values
        gains = Gains(stamp_us, tuple(values), list(values.values()))
        return [gains] if self.outer is None else [self.outer, gains]

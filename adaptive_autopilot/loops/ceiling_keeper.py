"""Keeps the ceiling for both loop nodes, from what the identifier and the watch report.

It runs in the attitude loop's node, because the outer loops' ceiling depends on the inner gains.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from ..control.cascade.tuning import Tuning
from ..control.design.gain_set import CHANNEL_NAMES, LOOPS, THRUST, GainSet, scaled
from ..control.identification.model import Axis
from ..control.laws.ceiling import Ceiling
from ..control.laws.term import LawTerm
from ..control.laws.watch import Oscillation, Watch
from ..control.maths.vectors import Vec3
from ..messages import Event, Identification, OuterDesign, Step

_SILENCE_S: Final = 2.0  # the identifier speaks twice a second
_NOTICEABLE: Final = 0.02  # a smaller change of the attitude gain is not worth a message
_USUAL_RAD_S: Final = 8.0  # the bandwidth that is assumed of a rate loop without a model
_NO_MODEL: Final = Axis(0.0, 0.0, 0.0)


class CeilingKeeper:
    def __init__(self, tuning: Tuning, level: str, attitude: LawTerm, rate: LawTerm) -> None:
        self.ceiling = Ceiling(tuning)
        self.heard = Identification(0, -1)
        self.outer: OuterDesign | None = None
        self.events: list[Event] = []
        self.has_news = False
        self.alarms = 0
        self.yaw_lag_s = 0.0
        """Of the closed yaw rate loop, once there is a model."""
        self._attitude, self._rate = attitude, rate
        self._needs_identifier = level != "position"
        self._watch = Watch()
        self._silent_s = self._tilt_gain = 0.0
        self._apply()

    def retune(self, tuning: Tuning) -> None:
        self.ceiling.retune(tuning)
        self._apply()

    def probe_strength(self) -> float:
        """Nothing is probed for an identifier that is not listening."""
        return self.heard.probe_strength if self._silent_s < _SILENCE_S else 0.0

    def follow(self, message: Identification) -> None:
        before, self.heard = self.heard, message
        if self._silent_s >= _SILENCE_S:
            self.events.append(Event("identifier-resumed", "the identifier is answering"))
        self._silent_s = 0.0
        if message.design is not None and message.revision != before.revision:
            self.ceiling.follow(message.design, message.aircraft != before.aircraft)
            self._apply()
        if message.low_margins > before.low_margins:
            words = f"{CHANNEL_NAMES[message.channel]} has too little stability margin"
            self._lower(Oscillation(message.channel, message.omega, words))

    def update(self, step: Step, rates: Vec3, probe_strength: float) -> None:
        """Call for each sample in the air, while the adaptive terms are applied."""
        guidance, dt = step.guidance, step.dt
        if dt > 0.0:
            reference, stamp_us = guidance.reference, guidance.stamp_us
            found = self._watch.update(step.state, rates, reference, stamp_us, probe_strength, dt)
            if found is not None:
                self.alarms += 1
                self._lower(found)
        if self._needs_identifier and self._silent_s < _SILENCE_S:
            self._silent_s += dt
            if self._silent_s >= _SILENCE_S:
                self._on_silence()
        self._keep_pace(step.stamp_us)

    def _on_silence(self) -> None:
        name, detail = "identifier-silent", "the loops keep the last ceiling"
        if self.heard.stamp_us == 0:
            name = "no-identifier"
            detail = "the gains stay under a constant ceiling; start the node `identifier` too"
        self.events.append(Event(name, detail, "warning"))

    def _lower(self, found: Oscillation) -> None:
        flown = self._outer_gains() | {
            "rate": self._rate.flown(),
            "attitude": self._attitude.flown(),
        }
        if self.ceiling.lower(found, flown):
            self.events.append(Event("ceiling-lowered", found.words, "warning"))
            self._apply()

    def _apply(self) -> None:
        gains, axes = self.ceiling.gains, self.ceiling.design.axes
        self._rate.follow(gains["rate"])
        self._attitude.follow(gains["attitude"])
        for n, each in enumerate(self._rate.ranges):
            each.plant_gain = axes[n].effectiveness if axes else 0.0
            each.lag_s = axes[n].lag + axes[n].delay if axes else each.lag_s
        self._tilt_gain = 0.0

    def _keep_pace(self, stamp_us: int) -> None:
        design, p, d = self.ceiling.design, self._rate.gains(0), self._rate.gains(2)
        speed = (_USUAL_RAD_S, _USUAL_RAD_S, _USUAL_RAD_S)
        if design.axes:
            x, y, z = design.axes[0], design.axes[1], design.axes[2]
            speed = (_speed(x, p[0], d[0]), _speed(y, p[1], d[1]), _speed(z, p[2], d[2]))
            self.yaw_lag_s = 1.0 / speed[2] if z.effectiveness > 0.0 else 0.0
        self._attitude.keep_pace(design.ratios["attitude"], p, speed)
        roll, pitch, _ = self._attitude.gains(0)
        if abs(min(roll, pitch) - self._tilt_gain) > _NOTICEABLE * self._tilt_gain:
            self._tilt_gain, self.has_news = min(roll, pitch), True
            self.outer = OuterDesign(
                stamp_us,
                self._outer_gains(),
                design.ratios["position"],
                self.ceiling.observer,
                2.0 / max(roll + pitch, 0.1) + 0.01,
                2.0 / (speed[0] + speed[1]) + (design.axes[0].delay if design.axes else 0.0),
                design.axes[THRUST] if design.axes else _NO_MODEL,
            )

    def _outer_gains(self) -> GainSet:
        """Return their ceiling beside the attitude gain that flies now."""
        ceiling, (roll, pitch, _) = self.ceiling, self._attitude.gains(0)
        gains = {loop: list(ceiling.gains[loop]) for loop in LOOPS[2:]}
        top, own = gains["velocity"][0], ceiling.own["velocity"][0]
        most = max(ceiling.design.ratios["velocity"][0] * min(roll, pitch), own.p)
        if most < top.p:
            lower = scaled(top, most / top.p)
            lower = replace(top, p=most, i=max(lower.i, min(own.i, top.i)))
            gains["velocity"][:2] = [lower, lower]
        return gains


def _speed(axis: Axis, p: float, d: float) -> float:
    """Return the bandwidth of a closed rate loop."""
    return axis.effectiveness * p / (1.0 + axis.effectiveness * d) or _USUAL_RAD_S

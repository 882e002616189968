"""The identifier's decisions: when to probe, which model to believe, and what ceiling follows."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Final, NamedTuple

from ..control.cascade.tuning import Tuning
from ..control.design.designer import design
from ..control.design.gain_set import CHANNEL_NAMES, YAW, Design
from ..control.design.sensitivity import rate_paths
from ..control.identification.model import Aircraft
from ..control.identification.probe import QUICK, THOROUGH, THOROUGH_S
from ..control.identification.responses import TEST_WINDOWS, USABLE, Responses
from ..control.laws.ceiling import limits_of, without_model
from ..control.maths.vectors import Vec3
from ..messages import Event, Identification, IdentifierState, Message
from .comparison import difference, in_words, is_alike, uncertainty

_FULL_STRENGTH: Final = 0.85
_GENTLE_STRENGTH: Final = 0.65
HIGHEST_PEAK: Final = 2.5  # of the measured sensitivity, before the ceiling is lowered
PEAK_UNCERTAINTY: Final = 0.5  # of that peak
_PRECISE: Final = 0.1  # an uncertainty that more probing would hardly turn into more gain
_LEAST_WINDOWS: Final = 4
_MOST_WINDOWS: Final = 8
_LONGEST_S: Final = 24.0  # without a model
_LEAST_PROBED: Final = 0.6  # windows overlap by half, so this is 30% of the time
_RETRY_S: Final = 30.0
# Turbulence can bury the probe, so each failed attempt doubles it. The motors' limit stays.
_MOST_BOOST: Final = 4.0
_SETTLE_S: Final = 1.5  # after a change or an oscillation, so that its transient is not measured
_MOST_REPEATS: Final = 2  # after an oscillation or a failed test, until the aircraft changes


class Observed(NamedTuple):
    gyro_noise: Vec3
    velocity_noise: float
    hover_thrust: float
    sample_s: float


class Experiment:
    """It identifies the aircraft, then measures the sensitivity under the new ceiling, and then
    holds until the aircraft changes or oscillates.
    """

    def __init__(self, tuning: Tuning, level: str, outbox: list[Message], epoch: int) -> None:
        self.epoch, self.outbox = epoch, outbox
        self.state = IdentifierState.WAITING
        self.signal = THOROUGH if tuning.learning.probing_flight else QUICK
        self.responses: Responses | None = None
        """Of the interval of probing that is under way."""
        self.aircraft: Aircraft | None = None
        self.design: Design | None = None
        self.peaks = [0.0] * 4  # of the measured sensitivity; 0 is unknown
        self.has_news = False
        self.is_verified: bool | None = None
        """Whether the margins were enough, once the probing is over."""
        self.fault = ""
        """The first that was named in this flight."""
        self._tuning, self._paths = tuning, rate_paths(tuning, level)
        self._may_probe = tuning.learning.probing or tuning.learning.probing_flight
        self._longest_s = math.inf if tuning.learning.probing_flight else _LONGEST_S
        self._designed_for: Aircraft | None = None
        self._said = Identification(0, epoch)  # the counts that every message repeats
        self._is_fresh = False  # the model is from this interval of probing
        self._windows = self._repeats = self._alarms = 0  # the first is counted in each state
        self._time = 0.0  # in this state
        self._again_s, self._reason = math.inf, ""
        self._boost = 1.0

    def message(self, stamp_us: int) -> Identification:
        self.has_news, strength = False, _FULL_STRENGTH * self._may_probe
        if self.state is IdentifierState.HOLDING:
            strength = 0.0
        elif self._is_precise():
            strength = _GENTLE_STRENGTH
        strength *= self._boost
        said, found = self._said, Identification(stamp_us, self.epoch, strength, self.design)
        found.revision, found.aircraft = said.revision, said.aircraft
        found.low_margins, found.channel, found.omega = said.low_margins, said.channel, said.omega
        return found

    def trust(self, aircraft: Aircraft) -> None:
        """Design for it without probing. Only a simulated aircraft is known that well."""
        self.aircraft, self.state = aircraft, IdentifierState.HOLDING
        self._design(aircraft)

    def pause(self) -> None:
        if self.responses is not None:
            self._enter(IdentifierState.WAITING, "tuning-paused", "the ceiling stays as it is")

    def advance(self, alarms: int, dt: float) -> None:
        """Call for each sample in which it may learn. `alarms` counts the watch's."""
        self._time += dt
        if alarms != self._alarms:
            self._alarms = alarms
            if self.state is IdentifierState.HOLDING and self._repeats < _MOST_REPEATS:
                self._repeats += 1
                self._probe_after(_SETTLE_S, "to see if a change of the aircraft made it oscillate")
        if self.state is IdentifierState.WAITING and not self._may_probe:
            detail = "without probing there is no model, so the ceiling is a constant"
            self._enter(IdentifierState.HOLDING, "holding-gains", detail)
        elif self.state is IdentifierState.WAITING or self._time > self._again_s:
            reason = self._reason or "to learn the aircraft"
            self._enter(IdentifierState.IDENTIFYING, "probing", reason)
            self.responses, self._is_fresh = Responses(self.signal, self._paths), False
        elif self.responses is not None and not self._is_fresh and self._time > self._longest_s:
            self._enter(IdentifierState.HOLDING, "not-identified", self._why_not(), "warning")
            if not self.fault:
                self._boost = min(2.0 * self._boost, _MOST_BOOST)
            self._probe_after(_RETRY_S, "again, since the last attempt told too little")

    def on_change(self, change: str) -> None:
        if self.signal is QUICK and self._again_s == math.inf:
            self._enter(IdentifierState.HOLDING, "aircraft-changed", change)
            self._repeats = 0
            self._probe_after(_SETTLE_S, "to learn the aircraft again")

    def on_window(self, samples: list[float], seen: Observed) -> None:
        responses = self.responses
        assert responses is not None
        responses.add_window(samples)
        self._windows += 1
        if self.state is IdentifierState.VERIFYING:
            if self._windows > TEST_WINDOWS:  # the first one overlaps the change of the ceiling
                self._verify(responses, seen)
        elif self.signal is THOROUGH:
            if self._time > THOROUGH_S - 1.0:
                self._fit(responses, seen)
                ending = ("holding-gains", "the probing has ended")
                name, detail = ending if self._is_fresh else ("not-identified", self._why_not())
                self._enter(IdentifierState.HOLDING, name, detail)
        elif not self._is_fresh or self._windows % 2 == 0:
            self._fit(responses, seen)
            knows_yaw = self.aircraft is not None and self.aircraft.uncertainty(YAW) < USABLE
            enough = _LEAST_WINDOWS if self._is_precise() and knows_yaw else _MOST_WINDOWS
            if self._is_fresh and self._windows >= enough:
                self._enter(IdentifierState.VERIFYING, "verifying", "it measures the margins")

    def _why_not(self) -> str:
        if self.fault:
            return f"the aircraft has a fault: {self.fault}"
        if self._windows * self.signal.period_s < _LEAST_PROBED * self._time:
            return (
                "the probe was interrupted most of the time, by a steep tilt or by gaps in the "
                "odometry; hover, and check the link with `adaptive-autopilot check`"
            )
        if self.responses is not None and self.responses.misfits:
            return (
                "the response does not fit a rigid multicopter; check for a swinging load, loose "
                "parts and saturated motors, and that PX4's rate gains were given correctly"
            )
        return (
            "the response is buried in other motion; hover in calmer air, and check for "
            "oscillation and vibration"
        )

    def _is_precise(self) -> bool:
        return (
            self._is_fresh and self.aircraft is not None and uncertainty(self.aircraft) <= _PRECISE
        )

    def _fit(self, responses: Responses, seen: Observed) -> None:
        found, known = responses.fit(*seen), self.aircraft
        if found is None:
            return
        if not self._is_fresh:
            self._tell("identified", in_words(found))
            if known is None or difference(known, found):
                self._said.aircraft += 1
                known = None
        stored = self._tuning.learning.stored
        if self.aircraft is None and stored is not None:
            if objection := difference(stored, found):
                self._tell("stored-model-rejected", objection, "warning")
            else:
                self._tell("stored-model-accepted", "it agrees with what the probe shows")
                known = stored
        self._is_fresh = True
        # The same aircraft, measured less well so far, is no reason to lower the ceiling.
        if (
            known
            and uncertainty(found) > max(uncertainty(known), _PRECISE)
            and not difference(known, found)
        ):
            found = replace(found, roll=known.roll, pitch=known.pitch, link_delay=known.link_delay)
        self.aircraft = found
        if self.signal is QUICK and not is_alike(found, self._designed_for):
            self._design(found)

    def _design(self, aircraft: Aircraft) -> None:
        tuning, self._designed_for = self._tuning, aircraft
        hertz, sharpness = tuning.velocity_derivative_hz, tuning.learning.sharpness
        found = design(aircraft, self._paths, hertz, sharpness, limits_of(tuning))
        if aircraft.uncertainty(YAW) > USABLE:
            earlier = self.design or without_model(tuning)
            for loop in ("rate", "attitude"):
                found.gains[loop][YAW] = earlier.gains[loop][YAW]
            found.ratios["attitude"][YAW] = earlier.ratios["attitude"][YAW]
            found.axes[YAW] = (
                earlier.axes[YAW] if earlier.axes else replace(aircraft.yaw, effectiveness=0.0)
            )
        self.design, self.has_news = found, True
        self._said.revision += 1

    def _verify(self, responses: Responses, seen: Observed) -> None:
        peaks, said = responses.peaks(), self._said
        self.peaks = [each.measured for each in peaks]
        least = [max(each.certain, each.measured - PEAK_UNCERTAINTY) for each in peaks]
        worst = least.index(max(least))
        if least[worst] > HIGHEST_PEAK:
            said.low_margins += 1
            said.channel, said.omega = worst, peaks[worst].omega
            self._repeats += 1
            if self._repeats <= _MOST_REPEATS:
                self._enter(IdentifierState.VERIFYING, "verifying", "again, under a lower ceiling")
                return
        elif min(self.peaks[:2]) > 0.0 and max(self.peaks) <= HIGHEST_PEAK:
            pairs = zip(CHANNEL_NAMES, self.peaks, strict=True)
            known = ", ".join(f"{name} {peak:.1f}" for name, peak in pairs if peak)
            self._tell("gains-verified", f"measured sensitivity peaks: {known}")
        self._fit(responses, seen)
        self._enter(IdentifierState.HOLDING, "holding-gains", "the probe is off")
        self.is_verified = least[worst] <= HIGHEST_PEAK

    def _probe_after(self, seconds: float, reason: str) -> None:
        if self._may_probe:
            self._again_s, self._reason, self.is_verified = self._time + seconds, reason, None

    def _enter(
        self, state: IdentifierState, name: str, detail: str, severity: str = "info"
    ) -> None:
        self.state, self._time, self._windows, self.has_news = state, 0.0, 0, True
        self._again_s, self._reason, self.is_verified = math.inf, "", None
        if state is not IdentifierState.VERIFYING:
            self.responses = None
        self._tell(name, detail, severity)

    def _tell(self, name: str, detail: str, severity: str = "info") -> None:
        self.outbox.append(Event(name, detail, severity))

"""The tuner. `TRANSITIONS` is its state machine; this fires the triggers.

Fitting, designing and verifying are spread over many samples, and depend on nothing but the
samples. So no sample waits, and a bag replays exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Final

from ..cascade.signals import Reference, State
from ..cascade.tuning import Tuning
from ..design.gain_set import PITCH, ROLL, THRUST, YAW, GainSet, fixed_gains
from ..identification.model import Aircraft
from ..identification.noise import VelocityNoise
from ..identification.probe import PERIOD_S
from ..laws.auto import RAMP_S
from ..maths.vectors import GRAVITY, Vec3, Vec4
from ..maths.work_ahead import WorkAhead
from .calm import CalmWatch, Unrest
from .change import ChangeDetector
from .grace import GracePeriods
from .learner import ModelLearner
from .ledger import GainLedger
from .motion import Motion
from .states import TRANSITIONS, Trigger, TunerState
from .verification import POOR_PEAK
from .words import Notice, aircraft_in_words, peaks_in_words, step_in_words

_ALL: Final = [ROLL, PITCH, YAW, THRUST]
_MODELLED: Final = frozenset((TunerState.STEPPING, TunerState.VERIFYING, TunerState.HOLDING))
_ENOUGH_S: Final = 5.9  # two windows, whose difference tells how far to trust them
_GENTLE_S: Final = 7.9  # after which a probe that gave no model is made stronger
_LONGEST_S: Final = 24.0  # while there is no usable model
_PROBING_FLIGHT_S: Final = 32.0
_RETRY_S: Final = 30.0
_SETTLE_S: Final = 1.5  # after a rollback, so that its transient is not measured or judged
_MOST_TEST_WINDOWS: Final = 3
_MOST_STEPS: Final = 10  # in one interval of probing: enough for a twentieth of the right gains
_MOST_RETRIES: Final = 2  # after harm, until the aircraft changes


class Tuner:
    """`gains` is what to fly. It is the ledger's verified set, or a candidate under test."""

    def __init__(self, tuning: Tuning, level: str, noise: VelocityNoise) -> None:
        self.state = TunerState.WAITING
        self.motion = Motion()
        self.learner = ModelLearner(tuning, level, self.motion, noise)
        self.ledger = GainLedger(fixed_gains(tuning))
        self.gains: GainSet = self.ledger.verified
        self.notices: list[Notice] = []
        self.measured_peaks = [0.0] * 4  # of the sensitivity in the last test; 0 is unknown
        self._tuning = tuning
        self._level = level
        self._stored = tuning.learning.stored
        self._calm = CalmWatch()
        self._grace = GracePeriods()
        self._change = ChangeDetector(tuning.rate.gains.p[0] if level == "rates" else 0.0)
        self.design_work = WorkAhead()
        self._job: Iterator[None] | None = None
        self._time = 0.0  # in this state
        self._retry_s = math.inf
        self._steps = self._harms = 0
        self._has_decided = False
        self._leaves_ringing = False  # the gains before the last step lack margins

    def retune(self, tuning: Tuning) -> None:
        """What was verified beside other fixed gains is verified no longer."""
        self._tuning = self.learner.tuning = tuning
        if fixed_gains(tuning) != self.ledger.owners:
            self.ledger = GainLedger(fixed_gains(tuning))
            self.gains = self.ledger.verified
            self._fire(Trigger.AIRCRAFT_CHANGED, "aircraft-changed", "its fixed gains were changed")

    def rest(self) -> None:
        """Call while it must not probe or learn."""
        if Trigger.INTERRUPTED in TRANSITIONS[self.state]:
            self._fire(Trigger.INTERRUPTED, "tuning-paused", "it flies the last verified gains")
        self.learner.stop()

    def update(
        self, state: State, reference: Reference, stamp_us: int, sent: Vec4, torque: Vec3, dt: float
    ) -> None:
        """Call after `motion.update`. `sent` is the last rate setpoint or torque, and thrust."""
        if dt <= 0.0:  # a gap, of unknown effect
            if self.learner.probing is not None:
                self.learner.probing.discard_open_windows()
            return
        self._time += dt
        self.motion.take_thrust(sent[3], dt)
        window_closed = self.learner.update(sent, dt)
        if self._job is not None:
            job = self._job
            if next(job, self) is self and self._job is job:
                self._job = None
        if not self._tuning.learning.probing_flight:
            self._watch(state, reference, stamp_us, torque, dt)
        self._advance(window_closed)

    # States

    def _advance(self, window_closed: bool) -> None:
        state = self.state
        if state is TunerState.WAITING:
            self._begin(Trigger.AIRBORNE, "to learn the aircraft")
        elif state is TunerState.IDENTIFYING and self._job is None:
            if window_closed or self._time > _PROBING_FLIGHT_S + PERIOD_S:
                self._job = self._identify()
        elif state is TunerState.STEPPING and self._time >= RAMP_S:
            self._fire(Trigger.RAMP_ENDED, "verifying", "it tests the new gains")
        elif state is TunerState.VERIFYING and self._job is None:
            probing = self.learner.probing
            if probing is not None and probing.test_is_complete:
                self._job = self._verify()
            elif window_closed and self._time < 0.6 * PERIOD_S:  # so that the next step is ready
                self._job = self.learner.fit()
        elif state is TunerState.ROLLING_BACK and self._time > _SETTLE_S:
            if self._harms > _MOST_RETRIES or not self._may_probe():
                self._fire(Trigger.NO_STEP, "holding-gains", "higher gains did harm")
            else:
                self._begin(Trigger.TRY_AGAIN, "to learn the aircraft again")
        elif state is TunerState.HOLDING and self._time > self._retry_s:
            self._begin(Trigger.TRY_AGAIN, "again, since the last attempt told too little")

    def _may_probe(self) -> bool:
        learning = self._tuning.learning
        return learning.probing or learning.probing_flight

    def _begin(self, trigger: Trigger, reason: str) -> None:
        self._steps, self._has_decided = 0, False
        if self._may_probe():
            self._fire(trigger, "probing", reason)
            self.learner.start(self.gains)
        else:
            self._fire(trigger, "", "")
            self._fire(Trigger.NO_STEP, "holding-gains", "without probing no change can be tested")

    def _identify(self) -> Iterator[None]:
        learner, stored = self.learner, self._stored
        if self._tuning.learning.probing_flight:
            if self._time >= _PROBING_FLIGHT_S - 0.1:
                if self._tuning.learning.enabled:
                    yield from learner.fit()
                    self._announce_model()
                self._fire(Trigger.NO_STEP, "", "")
            return
        if stored is not None:
            yield from self._test_stored(stored)
        if self._stored is None and not self._has_decided:
            yield from learner.fit()
        if learner.is_fresh and (self._has_decided or self._time > _ENOUGH_S):
            self._announce_model()
            learner.set_strength(False)
            yield from self._plan()
        elif self._time > _LONGEST_S:
            self._fire(Trigger.NO_STEP, "not-identified", "the gains stay as they are", "warning")
            self._retry_s = _RETRY_S
        elif self._time > _GENTLE_S:
            learner.set_strength(True)

    def _test_stored(self, stored: Aircraft) -> Iterator[None]:
        """A stored model that predicts the first windows spares the wait for a precise one."""
        stored = replace(stored, hover_thrust=self.learner.hover_thrust())
        for channel in _ALL:
            found = self.learner.verify(channel, stored, self.gains)
            objection = found.objection()
            if found.disagrees() or (objection and self._time > _ENOUGH_S):
                self._stored = None
                detail = f"{objection}; it identifies the aircraft instead"
                self.notices.append(Notice("stored-model-rejected", detail, "warning"))
            if objection:
                return
            yield
        yield from self.learner.adopt(stored)
        self._stored, self._has_decided = None, True
        self.notices.append(Notice("stored-model-accepted", "it predicts what the probe shows"))

    def _announce_model(self) -> None:
        planner = self.learner.planner
        if planner is not None and self.learner.is_fresh:
            self.notices.append(Notice("identified", aircraft_in_words(planner.aircraft)))

    def _plan(self) -> Iterator[None]:
        planner, ledger = self.learner.planner, self.ledger
        assert planner is not None
        ledger.linear_lift = GRAVITY / planner.aircraft.hover_thrust
        yield from self.design_work.run(planner.plan(ledger.verified, ledger.ceiling))
        if planner.candidate is not None and self._steps < _MOST_STEPS:
            self._steps += 1
            self._leaves_ringing = planner.loops[PITCH].peak(ledger.verified) > POOR_PEAK
            self._fire(Trigger.STEP, "gain-step", step_in_words(ledger.verified, planner.candidate))
            self.gains = planner.candidate
        elif planner.lacks_margins:
            self._fire(Trigger.NO_STEP, "holding-gains", "no others within a step have margins")
        else:
            limit = "" if ledger.ceiling is None else " below the ceiling"
            self._fire(Trigger.NO_STEP, "holding-gains", f"no others{limit} track much better")

    def _verify(self) -> Iterator[None]:
        planner, failed, objections = self.learner.planner, list[int](), list[str]()
        assert planner is not None
        only_unclear = True
        for channel in _ALL:
            found = self.learner.verify(channel, planner.aircraft, self.gains)
            self.measured_peaks[channel] = found.peak
            if objection := found.objection(planner.loops[channel].peak(self.ledger.verified)):
                failed += [ROLL, PITCH] if channel <= PITCH else [channel]
                objections.append(objection)
                only_unclear = only_unclear and found.is_unclear()
            yield
        probing = self.learner.probing
        assert probing is not None
        if failed and only_unclear and probing.test_windows < _MOST_TEST_WINDOWS:
            self.learner.set_strength(True)
            self._fire(Trigger.UNCLEAR, "verifying", "for longer, since the response is noisy")
            return
        self.ledger.settle(self.gains, failed)
        if failed:
            self._roll_back("; ".join(objections))
        else:
            self.gains = self.ledger.verified
            self.notices.append(Notice("gains-verified", peaks_in_words(self.measured_peaks)))
            yield from self._plan()

    # Harm

    def _watch(
        self, state: State, reference: Reference, stamp_us: int, torque: Vec3, dt: float
    ) -> None:
        learner, is_owners = self.learner, self.gains is self.ledger.owners
        rates, probe = self.motion.rates, learner.probe_power()
        unrest = self._calm.update(state, rates, reference, stamp_us, probe, is_owners, dt)
        grace, is_remedy = self._grace, self._leaves_ringing and self._is_on_trial()
        grace.update(self._calm.ringing_power(), is_remedy, dt)
        is_ramping = self.state is TunerState.ROLLING_BACK and self._time < RAMP_S
        if is_ramping or grace.covers_remedy or grace.covers_recovery(unrest):
            self._calm.restart()
        elif unrest is not None:
            self._on_unrest(unrest)
        if learner.planner is not None and self._may_probe():
            settling = self.state not in _MODELLED or not learner.is_fresh or is_remedy
            change = self._change.update(
                learner.planner.aircraft, self.motion, torque, settling, dt
            )
            if change:
                self._on_change(change)

    def _is_on_trial(self) -> bool:
        return self.state is TunerState.STEPPING or self.state is TunerState.VERIFYING

    def _on_change(self, change: str) -> None:
        """The observer is what catches a load, so it stays."""
        ledger, observer = self.ledger, self.ledger.verified.observer
        ledger.retreat(_ALL, False)
        ledger.verified, ledger.ceiling = replace(ledger.verified, observer=observer), None
        self._harms = 0
        self._grace.on_aircraft_changed()
        self._fire(Trigger.AIRCRAFT_CHANGED, "aircraft-changed", change)

    def _on_unrest(self, unrest: Unrest) -> None:
        """Take the mildest remedy that is left: the observer, the step, the steps before it."""
        ledger, channels = self.ledger, unrest.channels
        self._calm.restart()
        if not ((unrest.is_slow and ledger.stop_the_observer()) or self._is_on_trial()):
            if ledger.is_above_owners(channels):
                ledger.retreat(channels, unrest.is_slow or self.state is TunerState.ROLLING_BACK)
            else:
                self._grace.on_owners_gains_ring()
                is_urgent = unrest.is_diverging and self.state is not TunerState.ROLLING_BACK
                if is_urgent and ledger.cut(self._loops_to_cut(unrest), channels):
                    self._roll_back(f"{unrest.words} on its own gains, so they are lowered", False)
                return
        ledger.cap(channels, unrest.is_slow)
        self._roll_back(unrest.words)

    def _loops_to_cut(self, unrest: Unrest) -> tuple[str, ...]:
        """Taking gain from PX4's own rate loop across the link can feed its oscillation."""
        if unrest.is_rapid:
            return ("rate",) if self._level == "torque" else ()
        return ("attitude", "velocity", "position")

    def _roll_back(self, reason: str, our_fault: bool = True) -> None:
        self._harms += our_fault
        self._fire(Trigger.HARM, "gains-rolled-back", reason, "warning")

    # Transitions

    def _fire(self, trigger: Trigger, name: str, detail: str, severity: str = "info") -> None:
        after = TRANSITIONS[self.state].get(trigger)
        if after is None:
            return
        self.state, self._time, self._retry_s, self._job = after, 0.0, math.inf, None
        if name:
            self.notices.append(Notice(name, detail, severity))
        probing = self.learner.probing
        if after is TunerState.VERIFYING:
            if probing is not None and trigger is Trigger.UNCLEAR:
                probing.extend_test()
            elif probing is not None:
                probing.begin_test()
        elif after is not TunerState.STEPPING:
            self.gains = self.ledger.verified
            self.learner.fade_out()

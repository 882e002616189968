"""The tuner's parts, each on its own. test/sim/test_tuner.py flies them together."""

import math
from dataclasses import replace

import numpy as np
import pytest
from tuned import aircraft, tuning

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.design.gain_set import (
    LOOPS,
    PITCH,
    ROLL,
    THRUST,
    YAW,
    fixed_gains,
    scaled,
)
from adaptive_autopilot.control.design.sensitivity import CommandLoop, rate_paths
from adaptive_autopilot.control.design.step_limit import MAX_STEP
from adaptive_autopilot.control.identification.probe import HARMONICS, PERIOD_S, Measurement
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO
from adaptive_autopilot.control.tuner.calm import CalmWatch, Unrest
from adaptive_autopilot.control.tuner.change import ChangeDetector
from adaptive_autopilot.control.tuner.grace import GracePeriods
from adaptive_autopilot.control.tuner.ledger import GainLedger
from adaptive_autopilot.control.tuner.limits import StepLimits
from adaptive_autopilot.control.tuner.motion import Motion
from adaptive_autopilot.control.tuner.planner import Planner
from adaptive_autopilot.control.tuner.states import TRANSITIONS, Trigger, TunerState
from adaptive_autopilot.control.tuner.verification import MAX_PEAK, Verification

DT = 0.01
LEVEL = (1.0, 0.0, 0.0, 0.0)
HOVER = State(ZERO, ZERO, LEVEL, ZERO)
OWNERS = fixed_gains(tuning())


def times(gains, factor):
    return gains.changed(lambda loop, axis, own: scaled(own, factor))


def p(gains, loop="attitude", axis=0):
    return gains.loops[loop][axis].p


# The table


def test_harm_leads_from_every_flying_state_to_rolling_back():
    for state in set(TunerState) - {TunerState.WAITING}:
        assert TRANSITIONS[state][Trigger.HARM] is TunerState.ROLLING_BACK
        assert TRANSITIONS[state][Trigger.AIRCRAFT_CHANGED] is TunerState.ROLLING_BACK


def test_a_step_is_either_tested_or_abandoned():
    after = set(TRANSITIONS[TunerState.STEPPING].values())
    assert after == {TunerState.VERIFYING, TunerState.ROLLING_BACK, TunerState.WAITING}


# The ledger


def test_a_failed_channel_keeps_its_gains_and_may_try_half_the_step():
    ledger = GainLedger(OWNERS)
    ledger.settle(times(OWNERS, 1.44), [ROLL, PITCH])
    assert p(ledger.verified) == p(OWNERS)
    assert p(ledger.verified, axis=YAW) == pytest.approx(1.44 * p(OWNERS, axis=YAW))
    assert p(ledger.ceiling) == pytest.approx(1.2 * p(OWNERS))
    assert p(ledger.ceiling, axis=YAW) == math.inf


def test_a_retreat_goes_back_one_step_at_a_time_and_never_raises_a_gain():
    ledger = GainLedger(OWNERS)
    for factor in (1.4, 1.9):
        ledger.settle(times(OWNERS, factor), [])
    for factor in (1.4, 1.0, 1.0):
        ledger.retreat([ROLL, PITCH], False)
        assert p(ledger.verified) == pytest.approx(factor * p(OWNERS))
    ledger.settle(times(OWNERS, 0.7), [])
    ledger.retreat([ROLL, PITCH], True)
    assert p(ledger.verified) == pytest.approx(0.7 * p(OWNERS))


def test_a_retreat_keeps_the_vertical_loop_as_strong_as_the_owners():
    ledger = GainLedger(OWNERS)
    ledger.linear_lift = 17.5
    ledger.settle(times(OWNERS.for_lift(35.0, 17.5), 1.4), [])
    ledger.retreat([THRUST], False)
    assert p(ledger.verified, "velocity", 2) / ledger.verified.lift == pytest.approx(4.0 / 17.5)


def test_the_emergency_cut_has_a_floor():
    ledger = GainLedger(OWNERS)
    cuts = [ledger.cut(("attitude",), [ROLL, PITCH]) for _ in range(6)]
    assert cuts == [True] * 3 + [False] * 3
    assert p(ledger.verified, "rate") == p(OWNERS, "rate")


# The limits and the planner


def test_nothing_is_taken_from_px4s_own_rate_loop():
    for level, lowest in (("rates", 0.15), ("torque", 0.1)):
        limits = StepLimits(OWNERS, None, aircraft(), tuning(), level)
        assert p(limits.low, "rate") == pytest.approx(lowest)


def test_a_loop_that_may_not_adapt_keeps_the_fixed_gains():
    own = tuning(adaptation__attitude__enabled=False)
    limits = StepLimits(OWNERS, None, aircraft(), own, "rates")
    assert limits.low.loops["attitude"] == limits.high.loops["attitude"] == OWNERS.loops["attitude"]


def planned(frame, own, flown=None, ceiling=None):
    planner = Planner(frame, own, "rates")
    list(planner.prepare())
    list(planner.plan(flown or fixed_gains(own), ceiling))
    return planner


@pytest.mark.parametrize("seed", range(12))
def test_a_step_is_limited_and_has_margins_or_better_ones_than_before(seed):
    chance = np.random.RandomState(seed)
    frame = aircraft(chance.uniform(60, 500), chance.uniform(0.02, 0.1), chance.uniform(0, 0.1))
    own = tuning(alpha_p=chance.uniform(0.3, 1.2))
    before, planner = fixed_gains(own), planned(frame, own)
    after = planner.candidate
    for loop in LOOPS:
        assert 0.999 / MAX_STEP <= p(after, loop) / p(before, loop) <= 1.001 * MAX_STEP
    for loop in planner.loops:
        assert loop.peak(after) <= max(MAX_PEAK, 1.001 * loop.peak(before))


def test_the_steps_end_and_stay_under_the_ceiling():
    own = tuning(alpha_p=0.3)
    gains = fixed_gains(own)
    ceiling = replace(times(gains, 2.0), observer=(math.inf, math.inf))
    for _ in range(10):
        planner = planned(aircraft(), own, gains, ceiling)
        gains = planner.candidate or gains
    assert planner.candidate is None
    assert 1.5 * 0.3 * 6.5 < p(gains) <= p(ceiling) + 1e-9


# The verification


def verified(true, model, gains, doubt=0.02):
    own, omega = tuning(), math.tau * np.array(HARMONICS[ROLL]) / PERIOD_S
    plant = CommandLoop(true, ROLL, rate_paths(own, "rates"), 5.0, omega).plant
    measured = [
        Measurement(w, complex(each), abs(doubt * each) ** 2)
        for w, each in zip(omega.tolist(), plant, strict=True)
    ]
    return Verification(measured, ROLL, model, gains, own, "rates", 0.0)


def test_gains_with_margins_on_the_modelled_aircraft_pass():
    found = verified(aircraft(), aircraft(), times(OWNERS, 1.0))
    assert not found.objection(peak_before=1.5)
    assert 1.0 < found.peak < MAX_PEAK


def test_a_measured_peak_above_two_fails_unless_it_was_worse_before():
    found = verified(aircraft(link=0.12), aircraft(link=0.12), OWNERS)
    assert "too little margin" in found.objection(peak_before=1.5)
    assert not found.objection(peak_before=20.0)


def test_another_aircraft_fails():
    assert "differently from the model" in verified(aircraft(60), aircraft(), OWNERS).objection()


def test_a_measurement_that_is_all_noise_verifies_nothing():
    assert "could not be measured" in verified(aircraft(), aircraft(), OWNERS, 1.0).objection()


# The watches


def first_unrest(rate, asked=lambda t: 0.0, is_baseline=lambda t: False):
    watch = CalmWatch()
    for n in range(2000):
        t = n * DT
        reference, rates = Reference(ZERO, ZERO, (asked(t), 0.0, 0.0)), (0.0, rate(t), 0.0)
        found = watch.update(HOVER, rates, reference, n * 10_000, ZERO, is_baseline(t), DT)
        if found is not None:
            return t, found
    return math.inf, None


def test_a_growing_oscillation_is_noticed_while_it_is_small():
    t, unrest = first_unrest(lambda t: 0.02 * math.exp(0.4 * t) * math.sin(15.0 * t))
    assert 0.02 * math.exp(0.4 * t) < 0.8
    assert (unrest.channels, unrest.is_slow) == ([ROLL, PITCH], False)


def test_a_slow_swing_counts_unless_the_reference_asks_for_it():
    def swing(t):
        return 0.45 * math.cos(3.0 * t)

    assert first_unrest(swing)[1].is_slow
    assert first_unrest(swing, lambda t: 0.15 * GRAVITY * math.sin(3.0 * t))[1] is None


def test_one_knock_is_no_oscillation():
    assert first_unrest(lambda t: math.exp(-6.0 * t) * math.sin(15.0 * t))[1] is None


def change_after(thrust=0.56, torque=ZERO, dt=DT):
    detector, motion = ChangeDetector(0.15), Motion()
    for n in range(1000):
        later = n >= 300
        step = dt if later else DT
        motion.update(HOVER, step)
        motion.take_thrust(thrust if later else 0.56, step)
        if found := detector.update(aircraft(), motion, torque if later else ZERO, n < 200, step):
            return found
    return ""


def test_a_load_damage_and_a_slower_link_are_each_named():
    assert change_after(thrust=0.57) == ""
    assert "hover thrust" in change_after(thrust=0.65)
    assert "torque" in change_after(torque=(0.05, 0.0, 0.0))
    assert "slowed" in change_after(dt=0.03)


def test_the_motion_leaves_out_vibration_that_only_the_gyro_shows():
    motion = Motion()
    for n in range(20):
        half = 0.5 * 0.3 * n * DT
        attitude = (math.cos(half), math.sin(half), 0.0, 0.0)
        motion.update(State(ZERO, ZERO, attitude, (0.3 + 0.5 * (-1) ** n, 0.0, 0.0)), DT)
    assert motion.rates == pytest.approx((0.3, 0.0, 0.0), abs=1e-3)


def test_the_thrust_channel_is_left_alone_by_a_retreat_in_roll():
    ledger = GainLedger(OWNERS)
    ledger.settle(times(OWNERS, 1.4), [])
    ledger.retreat([ROLL, PITCH], True)
    assert ledger.is_above_owners([THRUST])
    assert not ledger.is_above_owners([ROLL, PITCH])


@pytest.mark.parametrize(("amplitude", "covered"), [(0.5, True), (1.5, True), (2.5, False)])
def test_a_remedy_is_blamed_only_for_ringing_that_it_made_much_worse(amplitude, covered):
    grace = GracePeriods()
    grace.on_owners_gains_ring()
    grace.update(1.0, False, DT)
    assert not grace.covers_remedy
    for _ in range(1000):
        grace.update(amplitude**2, True, DT)
    assert grace.covers_remedy is covered


def test_a_changed_aircraft_may_sway_for_a_while_but_never_ring():
    grace, sway, ring = GracePeriods(), Unrest([ROLL], True, ""), Unrest([ROLL], False, "")
    grace.on_aircraft_changed()
    grace.update(0.0, False, 1.0)
    assert (grace.covers_recovery(sway), grace.covers_recovery(ring)) == (True, False)
    grace.update(0.0, False, 4.0)
    assert not grace.covers_recovery(sway)

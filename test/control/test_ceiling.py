"""The ceiling, the watch and the detection of a change, each on its own."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from tuned import aircraft, tuning

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.design.designer import design
from adaptive_autopilot.control.design.gain_set import (
    LOOPS,
    ROLL,
    THRUST,
    YAW,
    fixed_gains,
    gain_set,
    greater,
    lesser,
    scaled,
)
from adaptive_autopilot.control.design.sensitivity import MAX_PEAK, CommandLoop, rate_paths
from adaptive_autopilot.control.identification.change import ChangeDetector
from adaptive_autopilot.control.identification.motion import Motion
from adaptive_autopilot.control.laws.ceiling import Ceiling, limits_of
from adaptive_autopilot.control.laws.watch import Oscillation, Watch
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO

DT = 0.01
HOVER = State(ZERO, ZERO, (1.0, 0.0, 0.0, 0.0), ZERO)


def designed(own, frame=None, level="rates"):
    return design(frame or aircraft(), rate_paths(own, level), 5.0, 0.0, limits_of(own))


def drawn(seed):
    """Return an aircraft, a level, and a tune that is far too slow for it."""
    chance = np.random.RandomState(seed)
    k, lag = math.exp(chance.uniform(4.0, 7.5)), chance.uniform(0.015, 0.25)
    level, p = ("rates", "torque")[seed % 2], 0.3 / (k * (lag + 0.05))
    rate = {"p": (p, p, 7.0 * p), "i": 0.1 * p, "d": 0.0}
    values = {f"gains__rate__{term}": value for term, value in rate.items()}
    values |= {"gains__attitude__p": 0.4, "gains__velocity__p": 0.2, "gains__position__p": 0.1}
    own = tuning(level=level, gains__velocity__i=0.005, gains__velocity__d=0.0, **values)
    return aircraft(k, lag, chance.uniform(0.01, 0.1)), level, own


@pytest.mark.parametrize("seed", range(30))
def test_at_the_ceiling_the_whole_loop_uses_its_margin_and_no_more(seed):
    frame, level, own = drawn(seed)
    found = designed(own, frame, level)
    for channel in range(4):
        loop = CommandLoop(frame, channel, rate_paths(own, level), 5.0)
        assert 1.15 < loop.peak(loop.of(found.gains), found.observer[1]) < 1.05 * MAX_PEAK


@pytest.mark.parametrize("seed", range(30))
def test_wherever_rcac_leaves_the_inner_gains_the_outer_ones_keep_a_margin(seed):
    frame, level, own = drawn(seed)
    found, chance = designed(own, frame, level), np.random.RandomState(seed)
    loop = CommandLoop(frame, ROLL, rate_paths(own, level), 5.0)
    floors, tops = loop.of(fixed_gains(own)), loop.of(found.gains)
    for _ in range(20):
        flown = []
        for name, floor, top in zip(LOOPS, floors, tops, strict=True):
            most = min(top.p, found.ratios[name][1] * flown[-1].p) if flown else top.p
            share = min(chance.uniform(0.3, 1.5), 1.0) * most / top.p
            flown.append(greater(scaled(top, share), lesser(floor, top)))
        assert loop.peak(flown) < 3.5


def test_nothing_is_taken_from_px4s_own_rate_loop():
    ringing = aircraft(effectiveness=1500.0)
    for level, is_lower in (("rates", False), ("torque", True)):
        gains = designed(tuning(level=level), ringing, level).gains
        assert (gains["rate"][ROLL].p < 0.15) == is_lower


def test_gains_that_fly_are_lowered_only_if_they_ring():
    for link, is_lower in ((0.05, False), (0.12, True)):
        gains = designed(tuning(), aircraft(link=link)).gains
        assert (gains["attitude"][ROLL].p < 6.5) == is_lower


def test_the_users_bounds_hold():
    own = tuning(
        alpha_p=0.3, adaptation__attitude__enabled=False, adaptation__position__gain_max=0.3
    )
    gains = designed(own).gains
    assert gains["attitude"] == fixed_gains(own)["attitude"]
    assert [each.p for each in gains["position"]] == pytest.approx([0.3] * 3)
    assert gains["velocity"][0].p < gains["attitude"][0].p


def lowered(omega, channel=ROLL, times=1, is_violent=False):
    """Return each loop's ceiling over what it was, and the ceiling itself."""
    own = tuning(alpha_p=0.3, level="torque")
    ceiling = Ceiling(own)
    ceiling.follow(designed(own, aircraft(100.0, link=0.01), "torque"), True)
    before, axis = ceiling.gains, 2 * (channel != ROLL)
    for _ in range(times):
        speed = ceiling.gains["attitude"][axis].p
        ceiling.lower(Oscillation(channel, omega * speed, "", is_violent), ceiling.gains)
    return [round(ceiling.gains[n][axis].p / before[n][axis].p, 2) for n in LOOPS], ceiling


def test_the_frequency_of_an_oscillation_decides_which_ceiling_falls():
    assert lowered(8.0)[0] == [0.75, 1.0, 1.0, 1.0]
    assert lowered(3.0)[0] == [0.75, 0.75, 1.0, 1.0]
    assert lowered(0.4)[0] == [1.0, 1.0, 0.75, 0.75]
    assert lowered(2.5, YAW)[0] == [0.75, 0.75, 1.0, 1.0]
    assert lowered(2.5, THRUST)[0] == [1.0, 1.0, 0.75, 0.75]
    assert lowered(0.4)[1].observer[0] == 0.0 < lowered(8.0)[1].observer[0]


def test_only_a_violent_oscillation_takes_the_ceiling_below_the_owners_gains():
    for is_violent, share in ((False, 1.0), (True, 0.3)):
        gains = lowered(1.0, times=30, is_violent=is_violent)[1].gains
        assert gains["attitude"][ROLL].p == pytest.approx(share * 0.3 * 6.5)


def test_a_new_aircraft_lifts_what_was_lowered_but_not_for_the_rate_loop():
    ceiling = lowered(2.5)[1]
    rate, top = ceiling.gains["rate"], ceiling.design
    ceiling.follow(top, False)
    assert ceiling.gains["attitude"] != top.gains["attitude"]
    ceiling.follow(replace(top, gains=gain_set(lambda loop, n: top.gains[loop][n])), True)
    assert (ceiling.gains["rate"], ceiling.gains["attitude"]) == (rate, top.gains["attitude"])


def first_alarm(rate, asked=lambda t: 0.0):
    watch = Watch()
    for n in range(3000):
        t = n * DT
        reference, rates = Reference(ZERO, ZERO, (asked(t), 0.0, 0.0)), (0.0, rate(t), 0.0)
        if found := watch.update(HOVER, rates, reference, n * 10_000, 0.0, DT):
            return t, found
    return math.inf, None


@pytest.mark.parametrize("width_s", [0.1, 0.2, 0.4])
def test_one_hard_knock_is_no_oscillation(width_s):
    def out_and_back(t):
        return -3.0 * (t - 5.0) / width_s * math.exp(-(((t - 5.0) / width_s) ** 2))

    assert first_alarm(out_and_back)[1] is None


@pytest.mark.parametrize("omega", [7.0, 15.0, 35.0, 90.0])
def test_a_growing_oscillation_is_noticed_while_it_is_small_with_its_frequency(omega):
    t, found = first_alarm(lambda t: 0.02 * math.exp(0.4 * t) * math.sin(omega * t))
    assert 0.02 * math.exp(0.4 * t) < 0.85
    assert (found.channel, found.omega) == (ROLL, pytest.approx(omega, rel=0.25))


def test_turbulence_is_no_oscillation_and_does_not_hide_one():
    kicks = np.random.default_rng(0).normal(0.0, 0.06, 3000)
    rates = signal.lfilter([1.0], [1.0, -0.88], kicks)  # random torque against a rate loop

    def turbulent(t):
        return 1.4 * rates[round(t / DT)]

    assert first_alarm(turbulent)[1] is None
    assert 10.0 < first_alarm(lambda t: turbulent(t) + 0.7 * math.sin(15.0 * t) * (t > 10))[0] < 13


def test_a_slow_swing_counts_unless_the_reference_asks_for_it():
    def swing(t):
        return 0.45 * math.cos(3.0 * t)

    assert first_alarm(swing)[1].omega == pytest.approx(3.0, rel=0.25)
    assert first_alarm(swing, lambda t: 0.15 * GRAVITY * math.sin(3.0 * t))[1] is None


def test_one_knock_is_no_oscillation():
    assert first_alarm(lambda t: math.exp(-6.0 * t) * math.sin(15.0 * t))[1] is None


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

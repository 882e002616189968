"""The parts of the law `auto`, each on a point mass or on plain signals."""

import math

import numpy as np
import pytest
from scipy import signal
from tuned import tuning

from adaptive_autopilot.control.cascade.signals import Preview, Reference, State
from adaptive_autopilot.control.cascade.velocity import VelocityLoop
from adaptive_autopilot.control.identification.model import Axis, Pid
from adaptive_autopilot.control.laws.auto import RAMP_S, AutoLaw
from adaptive_autopilot.control.laws.feedforward import Jerk, ModelFeedforward
from adaptive_autopilot.control.laws.learned_feedforward import (
    LearnedFeedforward,
    LoopModel,
    RetrospectiveFilter,
)
from adaptive_autopilot.control.laws.observer import (
    DisturbanceObserver,
    DragEstimator,
    VelocityBias,
)
from adaptive_autopilot.control.laws.term import LawTerm
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO

DT = 0.01
LEVEL = (1.0, 0.0, 0.0, 0.0)
LOOP = LoopModel(*((value,) * 3 for value in (1.5, 4.0, 0.5, 0.2, 0.1)))


def north(value):
    return (value, 0.0, 0.0)


def test_new_gains_arrive_within_the_ramp_and_without_a_bump():
    law = AutoLaw(tuning().velocity, 0)
    law.goal = Pid(2.7, 0.9, 0.2)
    outputs = [law.update(1.0, 0.0, 0.0, 0.0, DT, True, False) for _ in range(round(RAMP_S / DT))]
    assert np.diff([0.0, *outputs]).max() < 0.1 * outputs[-1]
    assert law.totals(1.0)[:3] == pytest.approx((2.7, 0.9, 0.2), rel=0.03)


def test_a_lower_i_gain_still_carries_a_load_of_more_than_the_weight():
    own = tuning(hover_thrust=0.3)
    term = LawTerm(own.velocity)
    term.applied = True
    term.follow([Pid(4.0, 0.25 * own.velocity.gains.i[2])] * 3)
    loop, sinking = VelocityLoop(own, term), 0.0
    loop.px4_anti_windup = False
    for _ in range(round(120.0 / DT)):
        thrust = loop.update((0.0, 0.0, sinking), ZERO, ZERO, ZERO, DT)
        sinking += GRAVITY * (1.0 + thrust[2] / 0.7) * DT
    assert abs(sinking) < 0.01


def test_the_retrospective_filter_is_the_closed_position_loop():
    time_s, filtered, ours = np.arange(1, 3001) * 0.002, RetrospectiveFilter(), []
    for _ in time_s:
        filtered.update(north(1.0), LOOP, 0.002)
        ours.append(filtered.position[0])
    closed = np.polyadd([0.1, 1.2, 0.0, 0.0, 0.0], np.polymul([4.0, 0.5], [1.0, 1.5]))
    theirs = signal.step(([1.0, 0.0], closed), T=np.r_[0.0, time_s])[1][1:]
    assert ours == pytest.approx(theirs, abs=0.002)


def test_rcac_learns_the_drag_and_the_weak_thrust_of_a_point_mass():
    rcac, errors = LearnedFeedforward(tuning().velocity.law), []
    x = v = a = integral = 0.0
    for t in np.arange(0.0, 90.0, DT).tolist():
        tones = [
            [3.0 * w**n * math.sin(w * t + n * math.pi / 2) / 2 for w in (0.6, 1.4)]
            for n in range(4)
        ]
        position, velocity, acceleration, jerk = map(sum, tones)
        reference = Reference(north(position), north(velocity), north(acceleration))
        u = rcac.update(reference, north(jerk), north(position - x), LOOP, True, DT)[0]
        errors.append(position - x)
        error = 1.5 * (position - x) + velocity - v
        integral += 0.5 * error * DT
        asked = 4.0 * error + integral + 0.2 * (acceleration - a) + acceleration + 0.08 * jerk + u
        a += (0.9 * asked - 0.15 * v - a) * DT / 0.1
        v += a * DT
        x += v * DT
    assert np.std(errors[-1000:]) < 0.003 < 0.1 * np.abs(errors[:1000]).max()
    assert rcac.horizontal.rls.theta[:2] == pytest.approx((0.15 / 0.9, 0.1 / 0.9), abs=0.04)


def test_rcac_adds_nothing_in_a_hover_whatever_the_error():
    rcac = LearnedFeedforward(tuning().velocity.law)
    for _ in range(500):
        assert rcac.update(Reference(ZERO), ZERO, (1.0, -2.0, 0.5), LOOP, True, DT) == ZERO


def test_the_feedforward_leads_a_ramp_by_the_lag():
    model = ModelFeedforward()
    for n in range(400):
        reference = Reference(ZERO, ZERO, north(2.0 * n * DT))
        added = model.update(reference, None, n * 10_000, (0.2, 0.2, 0.1), 0.0, ZERO, DT)
    assert added[0] == pytest.approx(0.2 * 2.0, rel=0.02)


@pytest.mark.parametrize("lag", [0.1, 0.2, 0.3])
def test_with_a_preview_it_asks_for_what_is_due_after_the_lag(lag):
    model, preview = ModelFeedforward(), Preview(0.2, north(1.0), north(1.2))
    for n in range(400):
        added = model.update(Reference(ZERO), preview, n * 10_000, (lag,) * 3, 0.0, ZERO, DT)
    assert added[0] == pytest.approx(np.interp(lag, (0.0, 0.2, 0.4), (0.0, 1.0, 1.2)), rel=1e-3)


def test_the_jerk_of_a_noisy_reference_is_not_used():
    jerk, chance = Jerk(), np.random.RandomState(0)
    found = [jerk.update(north(chance.normal()), n * 10_000, DT)[0] for n in range(500)]
    assert found[-100:] == [0.0] * 100


def test_drag_is_distinguished_from_a_steady_wind():
    drag = DragEstimator()
    for t in np.arange(0.0, 60.0, DT).tolist():
        velocity = north(3.0 * math.sin(t))
        drag.update(north(-0.25 * (velocity[0] - 5.0)), velocity, velocity, DT)
    assert drag.value == pytest.approx(0.25, rel=0.05)


def hovered(observer, thrust, motors, seconds=8.0):
    state = State(ZERO, ZERO, LEVEL, ZERO)
    speed = (0.0, 0.0, 0.0 if motors is None else 4.0)
    for _ in range(round(seconds / DT)):
        observer.update(state, ZERO, thrust, 0.5, motors, speed, True, DT)
    return observer.value[2]


def test_the_observer_finds_a_load_from_the_thrust_that_carries_it():
    observer = DisturbanceObserver()
    observer.restart(ZERO, 0.5)
    assert hovered(observer, 0.6, Axis(30.0, 0.05, 0.02)) == pytest.approx(3.0, rel=0.01)


def test_a_new_thrust_model_leaves_the_observer_settled():
    observer = DisturbanceObserver()
    observer.restart(ZERO, 0.6)
    hovered(observer, 0.6, None)
    for old, new in ((0.0, 30.0), (30.0, 40.0)):
        expected = observer.value[2] + observer.change_model(old, new, 0.5)
        assert hovered(observer, 0.6, Axis(new, 0.05, 0.02)) == pytest.approx(expected, abs=0.02)


def test_the_velocity_bias_is_what_the_position_does_not_show():
    bias = VelocityBias()
    for n in range(800):
        bias.update(State(north(2.0 * n * DT), north(2.2), LEVEL, ZERO), DT)
    assert bias.value == pytest.approx(north(0.2), abs=1e-3)

"""The parts of the law `auto`, each on a point mass or on plain signals."""

import math

import numpy as np
import pytest
from scipy import signal
from tuned import tuning

from adaptive_autopilot.control.cascade.signals import Preview, Reference, State
from adaptive_autopilot.control.cascade.velocity import VelocityLoop
from adaptive_autopilot.control.identification.model import Axis, Pid
from adaptive_autopilot.control.laws.auto import AutoLaw, RetrospectiveFilter
from adaptive_autopilot.control.laws.feedforward import Jerk, ModelFeedforward
from adaptive_autopilot.control.laws.observer import (
    DisturbanceObserver,
    DragEstimator,
    VelocityBias,
)
from adaptive_autopilot.control.laws.term import LawTerm
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO

DT = 0.01
LEVEL = (1.0, 0.0, 0.0, 0.0)


def north(value):
    return (value, 0.0, 0.0)


def under(top, **values):
    law = AutoLaw(tuning(**values).position, 0)
    law.range.set(law.range.own, Pid(top))
    return law


def driven(law, omega, seconds=40.0):
    """Return the P gain at each step, while a sine disturbs an integrator behind a lag."""
    gains, x, v = [], 0.0, 0.0
    law.range.lag_s = 0.3
    for t in np.arange(0.0, seconds, DT).tolist():
        asked = -0.95 * x + law.update(-x, 0.0, 0.0, 0.0, DT, True, False)
        v += (asked + math.sin(omega * t) - v) * DT / 0.3
        x += v * DT
        gains.append(law.totals(1.0)[0])
    return np.array(gains)


def test_a_slow_error_raises_the_gain_to_the_ceiling_without_a_jump():
    gains = driven(under(2.0), 0.3)
    assert gains[-1] == pytest.approx(2.0)
    assert (gains[1:] / gains[:-1]).max() < 1.0 + 2.1 * DT


def test_an_error_that_more_gain_would_amplify_leaves_the_gain_at_the_floor():
    assert driven(under(2.0), 4.0)[-1] == pytest.approx(0.95)


@pytest.mark.parametrize("penalty", [1.0, 3.0])
def test_with_a_penalty_the_gain_settles_where_the_cost_is_stationary(penalty):
    """There θ R = Re G_f, with R as the penalty over the square of the ceiling."""
    s = 0.5j
    response = 1.0 / (0.3 * s * s + s + 3.0)
    gains = driven(under(3.0, adaptation__control_penalty=penalty), 0.5, 90.0)
    assert gains[-2500:].mean() - 0.95 == pytest.approx(
        min(9.0 * response.real / penalty, 2.05), rel=0.05
    )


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


def test_the_retrospective_filter_is_the_closed_loop():
    time_s, filtered = np.arange(1, 3001) * 0.002, RetrospectiveFilter()
    ours = [filtered.update(1.0, 4.0, 0.2, 0.002) for _ in time_s]
    theirs = signal.step(([4.0], [0.2, 1.0, 4.0]), T=np.r_[0.0, time_s])[1][1:]
    assert ours == pytest.approx(theirs, abs=0.005)


def test_without_a_preview_it_leads_a_ramp_by_a_third_of_the_lag():
    model = ModelFeedforward()
    for n in range(400):
        reference = Reference(ZERO, ZERO, north(2.0 * n * DT))
        added = model.update(reference, None, n * 10_000, (0.2, 0.2, 0.1), 0.0, 0.0, ZERO, DT)
    assert added[0] == pytest.approx(0.35 * 0.2 * 2.0, rel=0.02)


@pytest.mark.parametrize(("lag", "inner"), [(0.15, 0.1), (0.3, 0.15), (0.5, 0.1), (0.5, 0.2)])
def test_with_a_preview_it_inverts_the_attitude_loop(lag, inner):
    time_s, model, asked = np.arange(0.0, 20.0, DT), ModelFeedforward(), []
    for n, t in enumerate(time_s.tolist()):
        now, near, far = (north(math.sin(1.5 * (t + ahead))) for ahead in (0.0, 0.2, 0.4))
        reference, preview = Reference(ZERO, ZERO, now), Preview(0.2, near, far)
        added = model.update(reference, preview, n * 10_000, (lag,) * 3, inner, 0.0, ZERO, DT)
        asked.append(now[0] + added[0])
    flown = signal.lsim(([1.0], [lag * inner, lag, 1.0]), asked, time_s)[1]
    assert flown[1000:] == pytest.approx(np.sin(1.5 * time_s[1000:]), abs=0.05)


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
    observer.restart(0.5)
    assert hovered(observer, 0.6, Axis(30.0, 0.05, 0.02)) == pytest.approx(3.0, rel=0.01)


def test_the_velocity_bias_is_what_the_position_does_not_show():
    bias = VelocityBias()
    for n in range(800):
        bias.update(State(north(2.0 * n * DT), north(2.2), LEVEL, ZERO), DT)
    assert bias.value == pytest.approx(north(0.2), abs=1e-3)

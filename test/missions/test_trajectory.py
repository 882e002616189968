import math

import numpy as np
import pytest
from simulated import settings

from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.missions.mission import Waypoint
from adaptive_autopilot.missions.navigator import Navigator
from adaptive_autopilot.missions.trajectory import MoveLimits, through

DT = 0.005
ROUTE = (Waypoint((0.0, 0.0, -3.0)), Waypoint((0.0, 12.0, -3.0), hold_s=2.0))


def sampled(move):
    rows = []
    for time in np.arange(0.0, move.duration + 0.1, DT).tolist():
        move.sample(time)
        rows.append((move.position, move.velocity, move.acceleration))
    return np.array(rows).transpose(1, 0, 2)


@pytest.mark.parametrize("seed", range(30))
def test_a_move_is_smooth_within_its_limits_and_ends_at_rest(seed):
    random = np.random.default_rng(seed)
    limits = MoveLimits(*random.uniform([1, 1, 1, 0.5, 0.5], [8, 3, 2, 5, 10]).tolist())
    corners = random.normal(0, 10 ** random.uniform(-1.5, 1), (random.integers(2, 6), 3)).tolist()
    position, velocity, acceleration = sampled(through([tuple(c) for c in corners], limits)[0])
    assert np.gradient(position, DT, axis=0) == pytest.approx(velocity, abs=1e-3)
    assert np.gradient(velocity, DT, axis=0) == pytest.approx(acceleration, abs=limits.jerk * DT)
    assert np.linalg.norm(velocity, axis=1).max() <= limits.speed + 1e-6
    assert -limits.climb_speed - 1e-6 <= velocity[:, 2].min()
    assert velocity[:, 2].max() <= limits.descent_speed + 1e-6
    assert np.linalg.norm(acceleration, axis=1).max() <= limits.acceleration * 1.001
    assert np.linalg.norm(np.diff(acceleration, axis=0), axis=1).max() <= limits.jerk * DT * 1.001
    assert position[-1] == pytest.approx(corners[-1], abs=1e-6)
    assert not velocity[-1].any()


def test_a_long_leg_takes_the_least_time_that_the_limits_allow():
    move, _ = through([(0.0, 0.0, 0.0), (30.0, 0.0, 0.0)], MoveLimits(3.0, 1.0, 1.0, 2.0, 4.0))
    assert move.duration == pytest.approx(30 / 3 + 3 / 2 + 2 / 4)


def follow(navigator, seconds, lag_m=0.0, yaw_lag=0.0):
    references = []
    for _ in range(round(seconds / 0.01)):
        (north, east, down), yaw = navigator.reference.position, navigator.reference.yaw
        navigator.update((north - lag_m, east, down), yaw - yaw_lag, 0.01)
        references.append(navigator.reference)
    return references


def navigator(**values):
    return Navigator(ROUTE, Reference((0.0, 0.0, 0.0)), settings(**values))


@pytest.mark.parametrize("behind", [{"lag_m": 0.6}, {"yaw_lag": 0.3}])
def test_the_reference_waits_until_the_vehicle_has_arrived_and_turned(behind):
    flown = navigator()
    follow(flown, 30.0, **behind)
    assert flown.reference.position == pytest.approx((0.0, 0.0, -3.0))
    follow(flown, 7.0)
    assert flown.reference.position == pytest.approx((0.0, 12.0, -3.0))
    assert flown.reference.yaw == pytest.approx(math.pi / 2)
    assert not flown.finished
    follow(flown, 1.5)
    assert flown.finished


def test_the_yaw_rate_is_the_derivative_of_the_yaw():
    references = follow(navigator(), 10.0)
    rates = [reference.yaw_rate for reference in references]
    assert np.gradient([r.yaw for r in references], 0.01) == pytest.approx(rates, abs=1e-3)
    assert max(rates) == pytest.approx(math.radians(45))


def test_a_pause_brakes_and_the_mission_then_goes_on():
    flown = navigator()
    references = follow(flown, 5.5)
    flown.pause()
    references += follow(flown, 10.0)
    assert flown.reference.velocity == (0.0, 0.0, 0.0)
    assert 1.0 < flown.reference.position[1] < 11.0
    flown.resume()
    references += follow(flown, 10.0)
    assert flown.finished
    assert np.abs(np.diff([r.velocity for r in references], axis=0)).max() <= 3.0 * 0.01 + 1e-9


def test_laps_repeat_for_the_duration():
    flown = navigator(mission__duration_s=60.0)
    follow(flown, 60.0)
    assert not flown.finished
    follow(flown, 14.0)
    assert flown.finished

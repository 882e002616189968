"""What the handling of a user's setpoints promises for any stream."""

import math

from properties import for_all, st, vectors
from simulated import settings

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO, norm, scale
from adaptive_autopilot.messages import UserSetpoint
from adaptive_autopilot.missions.follower import Follower
from adaptive_autopilot.missions.requests import FREE, request_from
from adaptive_autopilot.missions.target import Trend

SETTINGS, START = settings(), Reference((0.0, 0.0, -5.0))
ANGLES = st.just(math.nan) | st.floats(-30.0, 30.0)
SETPOINTS = st.one_of(
    st.builds(Reference, vectors(1e3), st.just(FREE) | vectors(50.0), st.just(FREE), ANGLES),
    st.builds(Reference, st.just(FREE), vectors(50.0), vectors(50.0), ANGLES, ANGLES),
    st.builds(Reference, st.just(FREE), st.just(FREE), vectors(50.0)),
)
ANYTHING = st.tuples(*[st.floats() | st.just(math.nan) | st.floats(-5.0, 5.0)] * 3)


def followed(setpoints, interval=0.02, steps=1):
    """Yield the reference of a vehicle that tracks it exactly."""
    follower, reference = Follower(START, SETTINGS), START
    for setpoint in setpoints:
        follower.take(setpoint, interval)
        for _ in range(steps):
            state = State(reference.position, reference.velocity, (1.0, 0.0, 0.0, 0.0), ZERO)
            reference = follower.advance(state, 0.02)
            yield reference


def is_finite(reference):
    parts = (*reference.position, *reference.velocity, *reference.acceleration)
    return math.isfinite(sum(parts) + reference.yaw + reference.yaw_rate)


@for_all(ANYTHING, ANYTHING, ANYTHING, st.floats(), st.floats())
def test_a_setpoint_is_either_refused_or_gives_a_finite_reference(a, b, c, yaw, yaw_rate):
    setpoint = Reference(a, b, c, yaw, yaw_rate)
    flaw = request_from(UserSetpoint(setpoint), 0.0, SETTINGS).flaw
    assert flaw or all(map(is_finite, followed([setpoint] * 3)))
    assert flaw or not any(map(math.isinf, (*a, *b, *c, yaw, yaw_rate)))


@for_all(st.lists(SETPOINTS, min_size=1, max_size=8), st.sampled_from([1, 5, 15]), examples=60)
def test_any_stream_gives_a_finite_reference_that_the_vehicle_can_tilt_for(setpoints, steps):
    before = START
    for reference in followed(setpoints, 0.02 * steps, steps):
        assert is_finite(reference)
        assert math.hypot(*reference.acceleration[:2]) <= 1.1 * GRAVITY
        assert abs(reference.acceleration[2]) < GRAVITY
        assert math.dist(reference.velocity, before.velocity) <= 0.02 * 1.5 * GRAVITY
        before = reference


@for_all(vectors(3.0), st.floats(1e-3, 0.2), examples=15)
def test_a_velocity_that_decays_brings_the_reference_to_rest(velocity, kept):
    setpoints = [Reference(FREE, scale(velocity, kept ** max(n - 20, 0)), FREE) for n in range(250)]
    *_, last = followed(setpoints)
    assert norm(last.velocity) < 1e-3


@for_all(vectors(1.0), st.floats(-320.0, 3.0), st.floats(0.1, 2.0))
def test_the_trend_of_a_stream_of_any_size_is_no_steeper_than_the_stream(value, exponent, ratio):
    trend, values = Trend(), [scale(value, 10.0**exponent * ratio**n) for n in range(4)]
    slope = [trend.update(each, 0.02) for each in values][-1]
    assert norm(slope) <= math.dist(values[-1], values[-2]) / 0.02 * (1.0 + 1e-9)

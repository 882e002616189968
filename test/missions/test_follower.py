"""The smoothing of the user's setpoints, with a vehicle that is always on its reference."""

import math
import random
from itertools import pairwise

import pytest
from simulated import settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.rotations import from_euler, wrap_angle
from adaptive_autopilot.control.maths.vectors import ZERO, horizontal_norm, norm, sub
from adaptive_autopilot.missions.follower import Follower
from adaptive_autopilot.missions.requests import FREE, request_from

DT = 0.01
SETTINGS = settings()


def followed(stream, hz, seconds, jitter_s=0.0, chosen=SETTINGS):
    """Return each sample's time and reference."""
    reference, chance, rows = Reference(ZERO), random.Random(0), []
    follower = Follower(reference, chosen)
    for step in range(round(seconds / DT)):
        if step % round(1 / hz / DT) == 0:
            follower.take(stream(step * DT + chance.gauss(0.0, jitter_s)), 1 / hz if step else 0.0)
        attitude = from_euler(reference.yaw, 0.0, 0.0)
        state = State(reference.position, reference.velocity, attitude, ZERO)
        reference = follower.advance(state, DT)
        rows.append(((step + 1) * DT, reference))
    return rows


def ramp(speed):
    return lambda time: Reference((speed * min(time, 9.0), 0.0, 0.0), FREE)


def circle(time, rate, radius=2.0):
    x, y = radius * math.cos(rate * time), radius * math.sin(rate * time)
    inwards = (-rate * rate * x, -rate * rate * y, 0.0)
    return Reference(
        (x, y, 0.0), (-rate * y, rate * x, 0.0), inwards, wrap_angle(rate * time), rate
    )


@pytest.mark.parametrize("size", [0.1, 1.0, 4.0, 20.0])
def test_a_step_keeps_the_limits_has_true_derivatives_and_is_not_overshot(size):
    goal = (0.6 * size, -0.8 * size, -0.3 * size)
    rows = [row for _, row in followed(lambda _: Reference(goal, yaw=3.0), 10, 6 + size / 3)]
    assert rows[-1].position == pytest.approx(goal, abs=0.01)
    assert rows[-1].yaw == pytest.approx(3.0, abs=0.01)
    for a, b in pairwise(rows):
        assert horizontal_norm(b.position) < size + 0.005
        assert horizontal_norm(b.velocity) < 3.01
        assert -b.velocity[2] < 1.51
        assert abs(b.yaw_rate) < math.radians(45.1)
        assert horizontal_norm(b.acceleration) < 3.01
        assert horizontal_norm(sub(b.acceleration, a.acceleration)) < 4.01 * DT
        assert (b.position[0] - a.position[0]) / DT == pytest.approx(b.velocity[0], abs=0.02)
        assert (b.velocity[0] - a.velocity[0]) / DT == pytest.approx(b.acceleration[0], abs=0.03)


@pytest.mark.parametrize("rate", [0.8, 1.7])
@pytest.mark.parametrize(("hz", "jitter_s"), [(10, 0.0), (50, 0.003)])
def test_a_smooth_complete_stream_passes_without_lag(rate, hz, jitter_s):
    for time, row in followed(lambda time: circle(time, rate), hz, 12.0, jitter_s)[-200:]:
        wanted = circle(time, rate)
        assert norm(sub(wanted.position, row.position)) < 0.01
        assert abs(wrap_angle(wanted.yaw - row.yaw)) < 0.01


@pytest.mark.parametrize("speed", [0.5, 2.0, 5.0])
def test_without_the_estimate_positions_lag_less_than_on_px4_and_are_not_overshot(speed):
    rows = followed(ramp(speed), 10, 13.0, chosen=settings(external__estimate_velocity=False))
    for time, row in rows[800:900]:
        assert time - row.position[0] / speed < 1 / SETTINGS.vector("gains.position.p")[0]
        assert abs(row.acceleration[0]) < 0.05
    assert max(row.position[0] for _, row in rows) < 9.0 * speed + 0.005


@pytest.mark.parametrize("speed", [0.5, 2.0, 5.0])
def test_a_ramp_has_no_lag_and_its_sudden_end_is_passed_by_the_braking_distance(speed):
    rows = followed(ramp(speed), 10, 16.0)
    assert max(abs(time * speed - row.position[0]) for time, row in rows[800:900]) < 0.02
    assert max(row.position[0] for _, row in rows) - 9.0 * speed < 0.45 * speed + speed**2 / 9
    assert rows[-1][1].position[0] == pytest.approx(9.0 * speed, abs=0.01)


@pytest.mark.parametrize(("rate", "radius", "most"), [(0.5, 10.0, 0.1), (1.2, 2.0, 0.15)])
@pytest.mark.parametrize(("hz", "jitter_s"), [(10, 0.0), (50, 0.006)])
def test_a_circle_of_positions_alone_is_followed_closely_and_calmly(
    rate, radius, most, hz, jitter_s
):
    def stream(time):
        return Reference(circle(time, rate, radius).position, FREE, FREE)

    rows = followed(stream, hz, 20.0, jitter_s)[-1000:]
    assert max(math.dist(stream(time).position, row.position) for time, row in rows) < most
    jerks = [math.dist(a.acceleration, b.acceleration) / DT for (_, a), (_, b) in pairwise(rows)]
    assert math.hypot(*jerks) / math.sqrt(len(jerks)) < rate**3 * radius + 2.5


@pytest.mark.parametrize("hz", [10, 50])
def test_steps_and_noise_in_a_stream_are_smoothed_as_without_the_estimate(hz):
    def stream(time):
        noise = random.Random(time).gauss(0.0, 0.03) * (time > 12.0)
        return Reference((2.0 * min(time // 3.0, 3.0) + noise, 0.0, 0.0), FREE, FREE)

    plain = followed(stream, hz, 20.0, chosen=settings(external__estimate_velocity=False))
    for (_, row), (_, usual) in zip(followed(stream, hz, 20.0), plain, strict=True):
        assert row.position == pytest.approx(usual.position, abs=0.01)


def test_a_twist_in_an_unknown_frame_is_not_told_to_become_the_world():
    advice = request_from(m.UserTwist("teleop_twist_joy", ZERO, 0.0), 0.0, SETTINGS).wrong_frame
    assert "external.body_frame" in advice
    assert "external.world_frame" not in advice


def test_a_velocity_is_held_within_px4s_limits():
    for aim in (Reference(FREE, (40.0, 0.0, 9.0)), Reference(FREE, FREE, (4.0, 0.0, 4.0))):
        rows = followed(lambda _, aim=aim: aim, 10, 7.0)
        assert rows[-1][1].velocity == pytest.approx((12.0, 0.0, 1.5), abs=0.3)


def test_a_velocity_beside_a_standing_position_is_only_an_offset_as_on_px4():
    aim = Reference((1.0, 0.0, 0.0), (5.0, 0.0, 0.0), (4.0, 0.0, 0.0))
    rows = followed(lambda _: aim, 10, 15.0)
    last = rows[-1][1]
    assert last.position == pytest.approx(rows[-201][1].position, abs=0.01)
    assert last.position[0] == pytest.approx(1.0 + 5.0 / 0.95, abs=0.01)


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (m.UserPose("map", (0.0, math.nan, 1.0), (1.0, 0.0, 0.0, 0.0)), "not finite"),
        (m.UserPose("map", ZERO, (math.inf, 0.0, 0.0, 0.0)), "not finite"),
        (m.UserTwist("", ZERO, math.nan), "not finite"),
        (m.UserTwist("", (1e200, 0.0, 0.0), 0.0), "not finite"),
        (
            m.UserPath([m.PathPoint(1.0, m.UserPose("map", ZERO, (1.0, 0.0, 0.0, 0.0)))] * 2),
            "point 1",
        ),
    ],
)
def test_ros_types_leave_nothing_free(message, words):
    assert words in request_from(message, 0.0, SETTINGS).flaw

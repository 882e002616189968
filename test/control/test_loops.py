import math
from itertools import pairwise

import numpy as np
import pytest
from numpy_loops import NumpyLoops
from scipy.spatial.transform import Rotation
from simulated import settings

from adaptive_autopilot.control.cascade.allocation import allocate, unallocated
from adaptive_autopilot.control.cascade.attitude import AttitudeLoop, attitude_error
from adaptive_autopilot.control.cascade.position import PositionLoop
from adaptive_autopilot.control.cascade.rate import RateLoop
from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.cascade.thrust import HoverEstimator
from adaptive_autopilot.control.cascade.velocity import VelocityLoop
from adaptive_autopilot.control.laws.term import LawTerm
from adaptive_autopilot.control.maths import rotations
from adaptive_autopilot.control.maths.filters import Differentiator
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO
from adaptive_autopilot.parameters.schema import TERMS
from adaptive_autopilot.parameters.tuning import tuning_from

STOCK = tuning_from(settings())
RANDOM = [Rotation.from_quat(row) for row in np.random.default_rng(0).normal(size=(200, 4))]
DOWN = (0.0, 0.0, 1.0)


def ours(rotation):
    x, y, z, w = rotation.as_quat().tolist()
    return (w, x, y, z)


def theirs(q):
    return Rotation.from_quat([*q[1:], q[0]])


def vectors(size, count=300):
    return [tuple(row) for row in np.random.default_rng(1).normal(0, size, (count, 3)).tolist()]


def test_rotations_agree_with_scipy():
    for a, b, v in zip(RANDOM, RANDOM[1:], vectors(1.0), strict=False):
        yaw, pitch, roll = a.as_euler("ZYX").tolist()
        assert rotations.rotate(ours(a), v) == pytest.approx(a.apply(v))
        assert rotations.body_down(ours(a)) == pytest.approx(a.apply(DOWN))
        assert rotations.roll_pitch_yaw(ours(a)) == pytest.approx((roll, pitch, yaw))
        assert (theirs(rotations.multiply(ours(a), ours(b))).inv() * a * b).magnitude() < 1e-12
        assert (theirs(rotations.from_euler(yaw, pitch, roll)).inv() * a).magnitude() < 1e-9


def test_f2q_points_the_rotors_along_the_thrust_and_keeps_the_azimuth():
    for north, east, yaw in vectors(1.0):
        thrust = np.array([north, east, -0.7])
        attitude = theirs(rotations.f2q(tuple(thrust.tolist()), yaw))
        assert -attitude.apply(DOWN) == pytest.approx(thrust / np.linalg.norm(thrust))
        assert math.cos(attitude.as_euler("ZYX")[0] - yaw) == pytest.approx(1.0)


def test_the_full_attitude_error_is_twice_the_error_quaternion():
    for a, b in pairwise(RANDOM):
        turn = (a.inv() * b).as_rotvec()
        angle = np.linalg.norm(turn)
        assert attitude_error(ours(a), ours(b), 1.0) == pytest.approx(
            2 * math.sin(angle / 2) * turn / angle
        )


def test_the_reduced_attitude_error_aligns_the_thrust_axis_by_the_shortest_way():
    for a, b in pairwise(RANDOM):
        wanted = (a.inv() * b).apply(DOWN)
        axis = np.cross(DOWN, wanted)
        expected = 2 * math.sin(math.acos(wanted[2]) / 2) * axis / np.linalg.norm(axis)
        assert attitude_error(ours(a), ours(b), 0.0) == pytest.approx(expected, abs=1e-9)


def test_the_yaw_rate_is_fed_forward_about_the_earths_vertical():
    tilted = Rotation.from_euler("ZYX", [1.0, 0.4, -0.3])
    rates = AttitudeLoop(STOCK).update(ours(tilted), ours(tilted), 0.7, 0.01)
    assert tilted.apply(rates) == pytest.approx((0.0, 0.0, 0.7), abs=1e-9)


def test_alpha_p_scales_all_27_fixed_gains():
    values = {
        "level": "torque",
        "gains__rate__ff": 0.1,
        "gains__rate__d": 0.01,
        "gains__velocity__d": 0.2,
    }

    def gains(alpha_p):
        tuning = tuning_from(settings(alpha_p=alpha_p, **values))
        return np.array(
            [getattr(getattr(tuning, loop).gains, t) for loop in TERMS for t in TERMS[loop]]
        )

    assert np.count_nonzero(gains(1.0)) == 27
    assert gains(0.3) == pytest.approx(0.3 * gains(1.0))


def test_the_loops_on_board_keep_px4s_gains():
    tuning = tuning_from(settings(alpha_p=0.3, level="rates"))
    assert tuning.rate.gains.p == (0.15, 0.15, 0.2)
    assert tuning.attitude.gains.p == pytest.approx((1.95, 1.95, 0.84))


def test_outer_loops_are_bounded_by_an_attitude_loop_that_cannot_adapt():
    tuning = tuning_from(settings(preset="robust", level="position", px4__alpha_p=0.3))
    assert tuning.velocity.law.gain_max[0] == pytest.approx(1.95 / 2)
    assert tuning.position.law.gain_max[0] == pytest.approx(1.95 / 4)


def test_the_velocity_setpoint_keeps_the_speed_limits():
    loop = PositionLoop(STOCK)
    for error, feedforward in zip(vectors(10.0), vectors(8.0)[::-1], strict=True):
        north, east, down = loop.update(ZERO, Reference(error, feedforward), 0.01)
        free = math.hypot(0.95 * error[0] + feedforward[0], 0.95 * error[1] + feedforward[1])
        assert math.hypot(north, east) == pytest.approx(min(free, 12.0))
        assert -3.0 <= down <= 1.5


def test_thrust_keeps_the_tilt_and_thrust_limits():
    loop = VelocityLoop(STOCK)
    for setpoint in vectors(6.0):
        north, east, down = loop.update(ZERO, setpoint, ZERO, ZERO, 0.01)
        assert math.hypot(north, east) <= -down + 1e-9
        assert 0.12 - 1e-9 <= math.hypot(north, east, down) <= 1.0 + 1e-9


def test_the_velocity_integrator_does_not_wind_up_in_saturation():
    loop = VelocityLoop(STOCK)
    for _ in range(6000):
        loop.update(ZERO, (10.0, 0.0, -3.0), ZERO, ZERO, 0.01)
    assert abs(loop.integral[0]) < GRAVITY
    assert loop.integral[2] == 0.0


def test_the_rate_integrator_stops_where_the_motors_saturate():
    free, saturated = RateLoop(STOCK), RateLoop(STOCK)
    for _ in range(1000):
        free.update(ZERO, ZERO, (1.0, 0.0, 0.0), 0.5, 0.004)
        saturated.update(ZERO, ZERO, (1.0, 0.0, 0.0), 0.05, 0.004)
    assert free.integral[0] == 0.3
    assert saturated.integral[0] < 0.002


def test_allocation_is_exact_until_it_saturates_and_then_keeps_roll_and_pitch():
    lever = math.sqrt(0.5)
    mixer = np.array(
        [
            [-lever, lever, 1, 1],
            [lever, -lever, 1, 1],
            [lever, lever, -1, 1],
            [-lever, -lever, -1, 1],
        ]
    )
    for torque, thrust in zip(vectors(0.15), np.linspace(0.0, 1.0, 300).tolist(), strict=True):
        motors, plain = np.array(allocate(thrust, torque)), mixer @ (*torque, thrust)
        given = np.linalg.solve(mixer, motors)
        assert motors.min() >= 0.0
        assert motors.max() <= 1.0 + 1e-12
        assert unallocated(thrust, torque) == pytest.approx(torque - given[:3], abs=1e-9)
        before_yaw = mixer @ (*torque[:2], 0.0, thrust)
        if np.all(np.abs(np.append(plain, before_yaw) - 0.5) <= 0.5):
            assert motors == pytest.approx(plain)
        elif thrust > 0.5 and motors.min() > 1e-9:
            assert given[:2] == pytest.approx(torque[:2])


def test_the_hover_estimator_finds_a_wrong_hover_thrust():
    estimator, sink = HoverEstimator(0.6), 0.0
    for _ in range(200):
        thrust = estimator.value * (1 + 4.0 * sink / GRAVITY)
        sink += GRAVITY * (1 - thrust / 0.73) * 0.01
        estimator.update(thrust, sink, 0.01)
    assert estimator.value == pytest.approx(0.73, abs=0.01)


def test_the_four_adaptive_loops_agree_with_a_separate_numpy_version():
    tuning = tuning_from(settings(preset="paper", level="torque", alpha_p=0.5))
    terms = [LawTerm(getattr(tuning, loop)) for loop in TERMS]
    for term in terms:
        term.applied, term.learning, term.share = True, True, 1.0
    kinds = (PositionLoop, VelocityLoop, AttitudeLoop, RateLoop)
    position, velocity, attitude, rate = (
        kind(tuning, term) for kind, term in zip(kinds, terms, strict=True)
    )
    gyro, other = Differentiator(40.0, 30.0), NumpyLoops(tuning)
    for step in range(500):
        a, b, c = (0.1 * np.sin(0.01 * step * np.array([[1, 2, 3], [2, 3, 1], [5, 4, 3]]))).tolist()
        state = State(tuple(a), tuple(b), rotations.from_euler(*a), tuple(c))
        reference = Reference(tuple(c), tuple(a), ZERO, b[0], b[1])
        setpoint = position.update(state.position, reference, 0.01)
        thrust = velocity.update(state.velocity, setpoint, ZERO, ZERO, 0.01)
        rates = attitude.update(state.attitude, rotations.f2q(thrust, b[0]), b[1], 0.01)
        gyro.update(state.rates, 0.01)
        torque = rate.update(gyro.value, gyro.derivative, rates, 0.5, 0.01)
        assert torque == pytest.approx(other.update(state, reference, 0.01), abs=1e-9)
    assert min(abs(term.axes[0].theta()[0]) for term in (terms[0], terms[3])) > 0.01

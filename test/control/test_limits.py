"""What the limits and the allocation promise for any input."""

import math
from dataclasses import replace

import numpy as np
import pytest
from properties import for_all, st, vectors
from simulated import settings

from adaptive_autopilot.control.cascade.allocation import allocate, unallocated
from adaptive_autopilot.control.cascade.position import PositionLoop
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.cascade.thrust import ThrustModel
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO
from adaptive_autopilot.parameters.tuning import tuning_from

STOCK = tuning_from(settings())
HOVERS, SLOPES = st.floats(0.15, 0.75), st.just(1.0) | st.floats(0.7, 3.0)
LIMITS = st.builds(
    lambda tilt, least, most, margin: replace(
        STOCK.limits, tilt=tilt, thrust_min=least, thrust_max=most, thrust_margin=margin
    ),
    st.floats(0.2, 1.2),
    st.floats(0.05, 0.14),
    st.floats(0.8, 1.0),
    st.floats(0.0, 0.5),
)
_S = math.sqrt(0.5)
QUAD_X = np.array([[1, -_S, _S, 1], [1, _S, -_S, 1], [1, _S, _S, -1], [1, -_S, -_S, -1]])


def thrust_for(acceleration, hover, slope, limits):
    model = ThrustModel(hover)
    model.slope = slope
    return model.thrust_for(model.lift_for(acceleration, limits), limits), model.saturated


@for_all(vectors(60.0), HOVERS, SLOPES, LIMITS)
def test_thrust_points_up_within_its_size_and_tilt_limits(acceleration, hover, slope, limits):
    (north, east, down), _ = thrust_for(acceleration, hover, slope, limits)
    assert down < 0.0
    assert limits.thrust_min - 1e-9 <= math.hypot(north, east, down) <= limits.thrust_max + 1e-9
    assert math.atan2(math.hypot(north, east), -down) <= limits.tilt + 1e-9
    assert north * acceleration[0] + east * acceleration[1] >= 0.0


@for_all(HOVERS, SLOPES, LIMITS)
def test_thrust_can_reach_both_of_its_limits(hover, slope, limits):
    for down, size in ((GRAVITY, limits.thrust_min), (-1e4, limits.thrust_max)):
        thrust, saturated = thrust_for((0.0, 0.0, down), hover, slope, limits)
        assert thrust == pytest.approx((0.0, 0.0, -size))
        assert saturated


@for_all(vectors(6.0), HOVERS, SLOPES)
def test_unless_it_saturates_thrust_gives_the_vertical_acceleration(acceleration, hover, slope):
    thrust, saturated = thrust_for(acceleration, hover, slope, STOCK.limits)
    size = math.hypot(*thrust)
    given = GRAVITY + GRAVITY * (size / hover) ** slope * thrust[2] / size
    assert saturated or given == pytest.approx(acceleration[2], abs=1e-9)


@for_all(vectors(1e3), vectors(50.0))
def test_the_velocity_setpoint_keeps_the_speed_limits(error, feedforward):
    north, east, down = PositionLoop(STOCK).update(ZERO, Reference(error, feedforward), 0.01)
    assert math.hypot(north, east) <= 12.0 + 1e-6
    assert -3.0 <= down <= 1.5


@for_all(st.floats(-0.5, 1.5), vectors(3.0))
def test_allocation_keeps_the_motors_in_range_and_accounts_for_all_torque(thrust, torque):
    motors = np.array(allocate(thrust, torque))
    total, *given = np.linalg.solve(QUAD_X, motors)
    assert np.all((motors >= 0.0) & (motors <= 1.0 + 1e-12))
    assert total <= max(thrust, 0.0) + 1e-12
    assert np.add(given, unallocated(thrust, torque)) == pytest.approx(torque, abs=1e-9)


@for_all(st.floats(0.05, 1.0), st.floats(-3.0, 3.0), st.floats(-3.0, 3.0))
def test_saturated_roll_and_pitch_keep_their_direction(thrust, roll, pitch):
    _, x, y, z = np.linalg.solve(QUAD_X, allocate(thrust, (roll, pitch, 0.0)))
    assert (x * pitch, z) == pytest.approx((y * roll, 0.0), abs=1e-9)
    assert x * roll + y * pitch >= -1e-12

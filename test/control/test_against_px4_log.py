"""Each fixed loop, fed the inputs that PX4 v1.16 logged, against the output that PX4 logged."""

import lzma
import math

import numpy as np
import pytest
from pyulog import ULog

from adaptive_autopilot.control.cascade.attitude import AttitudeLoop
from adaptive_autopilot.control.cascade.position import PositionLoop
from adaptive_autopilot.control.cascade.rate import RateLoop
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.cascade.velocity import VelocityLoop
from adaptive_autopilot.control.maths.rotations import f2q
from adaptive_autopilot.control.maths.vectors import GRAVITY, ZERO
from adaptive_autopilot.parameters.tuning import tuning_from
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.resolve import resolve


class Log:
    def __init__(self, path):
        with lzma.open(path) as file:
            self._ulog = ULog(file)
        self.tuning = tuning_from(resolve(to_settings(self._ulog.initial_parameters, "stock")))
        # In the air, clear of PX4's take-off ramp and of its thrust cut on the ground.
        flying = self.times("takeoff_status")[self.data("takeoff_status")["takeoff_state"] == 5]
        contact = self.data("vehicle_land_detected")
        landing = contact["timestamp"][
            (contact["ground_contact"] == 1) & (contact["timestamp"] > flying[0])
        ]
        self._window = (flying[0] + 1e6, landing[0] - 1e6)

    def data(self, topic):
        return self._ulog.get_dataset(topic).data

    def times(self, topic):
        return self.data(topic)["timestamp"].astype(np.int64)

    def flight(self, topic):
        times = self.times(topic)
        return times[(times > self._window[0]) & (times < self._window[1])]

    def at(self, times, topic, *fields):
        """The newest values at each time. `name:3` stands for an array's elements."""
        names = []
        for field in fields:
            name, _, count = field.partition(":")
            names += [f"{name}[{i}]" for i in range(int(count))] if count else [name]
        rows = np.searchsorted(self.times(topic), times, side="right") - 1
        return np.column_stack([self.data(topic)[name][rows] for name in names]).astype(float)


@pytest.fixture(scope="module")
def log(samples):
    return Log(samples / "px4-v1.16" / "stock.ulg.xz")


def tuples(array):
    return [tuple(row) for row in array.tolist()]


def miss(ours, theirs):
    share = np.sqrt(np.mean((np.array(ours) - theirs) ** 2) / np.mean(theirs**2))
    print(f"differs by {share:.3%}")
    return share


def test_position_loop(log):
    times = log.flight("vehicle_local_position_setpoint")
    wanted = log.at(times, "vehicle_local_position_setpoint", "x", "y", "z")
    times = times[np.isfinite(wanted).all(axis=1)]
    loop = PositionLoop(log.tuning)
    ours = [
        loop.update(position, Reference(setpoint, feedforward), 0.008)
        for position, setpoint, feedforward in zip(
            tuples(log.at(times, "vehicle_local_position", "x", "y", "z")),
            tuples(log.at(times, "vehicle_local_position_setpoint", "x", "y", "z")),
            tuples(np.nan_to_num(log.at(times, "trajectory_setpoint", "velocity:3"))),
            strict=True,
        )
    ]
    assert miss(ours, log.at(times, "vehicle_local_position_setpoint", "vx", "vy", "vz")) < 0.02


def test_velocity_loop(log):
    """PX4 does not log its integrator, so ours starts from the first logged output."""
    times = log.flight("vehicle_local_position_setpoint")
    wanted = log.at(times, "vehicle_local_position_setpoint", "z")[:, 0]
    times = times[: np.argmin(np.isfinite(np.append(wanted, np.nan)))]
    theirs = log.at(times, "vehicle_local_position_setpoint", "thrust:3")
    accelerations = log.at(times, "vehicle_local_position_setpoint", "acceleration:3")
    estimate = log.at(times, "hover_thrust_estimate", "hover_thrust", "valid")
    rows = zip(
        tuples(log.at(times, "vehicle_local_position", "vx", "vy", "vz")),
        tuples(log.at(times, "vehicle_local_position_setpoint", "vx", "vy", "vz")),
        tuples(np.nan_to_num(log.at(times, "trajectory_setpoint", "acceleration:3"))),
        np.diff(times, prepend=times[0]) * 1e-6,
        strict=True,
    )
    loop, ours, demands = VelocityLoop(log.tuning), [], []
    for k, (velocity, setpoint, feedforward, dt) in enumerate(rows):
        if estimate[k, 1]:  # PX4 moves its integrator so that a new hover thrust changes nothing
            shift = (loop.acceleration[2] - GRAVITY) * (
                loop.thrust_model.hover / estimate[k, 0] - 1
            )
            loop.integral = (*loop.integral[:2], loop.integral[2] + shift)
            loop.thrust_model.hover = float(estimate[k, 0])
        thrust = loop.update(velocity, setpoint, feedforward, ZERO, float(dt))
        if k == 50:  # once the derivative filter has settled
            loop.integral = tuple((loop.integral + accelerations[k] - loop.acceleration).tolist())
        ours.append(thrust)
        demands.append(loop.acceleration)
    assert miss(ours[51:], theirs[51:]) < 0.02
    assert miss(demands[51:], accelerations[51:]) < 0.02


def test_f2q(log):
    times = log.flight("vehicle_attitude_setpoint")
    inputs = log.at(times, "vehicle_local_position_setpoint", "thrust:3", "yaw").tolist()
    ours = np.array([f2q(tuple(row[:3]), row[3]) for row in inputs])
    agreement = np.abs(np.sum(ours * log.at(times, "vehicle_attitude_setpoint", "q_d:4"), axis=1))
    assert np.all(2 * np.arccos(np.minimum(agreement, 1.0)) < math.radians(0.1))


def test_attitude_loop(log):
    """In a step with a new setpoint, PX4's two modules run in either order; those are left out."""
    times = log.flight("vehicle_rates_setpoint")
    times = times[~np.isin(times, log.times("vehicle_attitude_setpoint"))]
    loop = AttitudeLoop(log.tuning)
    ours = [
        loop.update(attitude, setpoint[:4], np.nan_to_num(setpoint[4]).item(), 0.004)
        for attitude, setpoint in zip(
            tuples(log.at(times, "vehicle_attitude", "q:4")),
            tuples(log.at(times, "vehicle_attitude_setpoint", "q_d:4", "yaw_sp_move_rate")),
            strict=True,
        )
    ]
    assert miss(ours, log.at(times, "vehicle_rates_setpoint", "roll", "pitch", "yaw")) < 0.02


def test_rate_loop(log):
    """It runs first in each step, on the last step's setpoint. The log lacks a tenth of those, so
    such steps are left out, and each step starts from PX4's logged integrator.
    """
    times = log.flight("vehicle_torque_setpoint")
    integrals = ("rate_ctrl_status", "rollspeed_integ", "pitchspeed_integ", "yawspeed_integ")
    before = log.at(times - 1, *integrals)
    loop, torques, after = RateLoop(log.tuning), [], []
    for gyro, setpoint, integral in zip(
        tuples(log.at(times, "vehicle_angular_velocity", "xyz:3", "xyz_derivative:3")),
        tuples(
            log.at(times - 1, "vehicle_rates_setpoint", "roll", "pitch", "yaw", "thrust_body:3")
        ),
        tuples(before),
        strict=True,
    ):
        loop.integral = integral
        torques.append(loop.update(gyro[:3], gyro[3:], setpoint[:3], -setpoint[5], 0.004))
        after.append(loop.integral)
    logged = np.isin(times - 4000, log.times("vehicle_rates_setpoint"))
    assert logged.mean() > 0.85
    theirs = log.at(times, "vehicle_torque_setpoint", "xyz:3")
    assert miss(np.array(torques)[logged], theirs[logged]) < 0.02
    assert np.mean(np.abs(after - log.at(times, *integrals))[logged] < 1e-7) > 0.99

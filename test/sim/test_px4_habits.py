"""The built-in vehicle against what was measured on PX4 v1.16 SITL, unkind parts included."""

import numpy as np
import pytest
from simulated import settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.messages import MODE_OFFBOARD
from adaptive_autopilot.sim.vehicle import Vehicle

OFFBOARD = m.Command(m.CMD_SET_MODE, MODE_OFFBOARD, 1)
ARM = m.Command(m.CMD_ARM, (1.0, 0.0, 0.0), 1)
UP = (m.Heartbeat("position"), m.TrajectorySetpoint(Reference((0.0, 0.0, -5.0))))


def run(vehicle, seconds, *stream):
    """Return what the vehicle sent, with the times."""
    heard = []
    for step in range(round(seconds / 0.004)):
        for message in stream if step % 3 == 0 else ():
            vehicle.receive(message, 0.0)
        vehicle.step()
        heard += [(vehicle.time, message) for message in vehicle.outbox]
        vehicle.outbox.clear()
    return heard


def armed(*stream):
    vehicle = Vehicle(settings(vehicle__airframe="jmavsim"))
    run(vehicle, 1.0, stream[0])
    run(vehicle, 0.1, stream[0], OFFBOARD, ARM)
    assert vehicle.autopilot.commander.armed
    return vehicle, vehicle.autopilot.commander


def hovering():
    vehicle, commander = armed(*UP)
    run(vehicle, 12.0, *UP)
    assert vehicle.body.position[2] == pytest.approx(-5.0, abs=0.3)
    return vehicle, commander


def test_topics_come_at_the_stock_bridges_rates():
    heard = run(Vehicle(settings()), 10.0)
    stamps = [message.stamp_us for _, message in heard if isinstance(message, m.Odometry)]
    assert sorted(np.diff(stamps)[4:8]) == [8000, 8000, 8000, 16000]
    assert len(stamps) == pytest.approx(1000, abs=2)
    assert sum(isinstance(message, m.Status) for _, message in heard) == 20
    assert sum(isinstance(message, m.LandDetected) for _, message in heard) == 10


@pytest.mark.parametrize("delay_ms", [0, 8, 20, 40])
def test_a_command_is_answered_after_the_round_trip(delay_ms):
    vehicle = Vehicle(settings(vehicle__delay_ms=delay_ms))
    vehicle.receive(ARM, 0.0)
    (at,) = [at for at, message in run(vehicle, 0.1) if isinstance(message, m.CommandAck)]
    assert at == pytest.approx(delay_ms * 1e-3 + 0.004)  # and the step that handles it


def test_offboard_needs_a_heartbeat_and_the_right_system_id():
    vehicle = Vehicle(settings())
    acks = [
        each.result for _, each in run(vehicle, 0.1, OFFBOARD) if isinstance(each, m.CommandAck)
    ]
    assert set(acks) == {1}
    run(vehicle, 0.1, UP[0], m.Command(m.CMD_ARM, (1.0, 0.0, 0.0), 2))
    assert not vehicle.autopilot.commander.armed


def test_it_disarms_if_it_does_not_take_off():
    idle = (m.Heartbeat("rates"), m.RatesSetpoint(ZERO, 0.0))
    vehicle, commander = armed(*idle)
    run(vehicle, 10.5, *idle)
    assert commander.armed
    run(vehicle, 1.0, *idle)
    assert not commander.armed


def test_landed_clears_before_lift_off():
    stream = (m.Heartbeat("rates"), m.RatesSetpoint(ZERO, 0.2))
    vehicle, _ = armed(*stream)
    heard = run(vehicle, 0.5, *stream)
    assert [each.landed for _, each in heard if isinstance(each, m.LandDetected)][-1] is False
    assert vehicle.body.on_ground


def test_a_heartbeat_without_setpoints_trips_no_failsafe_and_crashes_at_the_torque_level():
    vehicle, commander = hovering()
    run(vehicle, 10.0, m.Heartbeat("torque"))
    assert vehicle.body.crash
    assert not commander.failsafe


def test_a_stream_that_resumes_brings_offboard_back():
    vehicle, commander = hovering()
    run(vehicle, 0.45)
    assert commander.nav_state == m.NAV_OFFBOARD
    run(vehicle, 0.15)
    assert commander.failsafe
    run(vehicle, 0.05, *UP)
    assert commander.nav_state == m.NAV_OFFBOARD


def test_setpoints_are_obeyed_in_any_mode():
    vehicle, commander = hovering()
    commander.select(m.NAV_HOLD, vehicle.time)
    run(vehicle, 3.0, m.TrajectorySetpoint(Reference((5.0, 0.0, -5.0))))
    assert vehicle.body.position[0] > 1.0


def test_a_new_level_waits_for_the_next_status_unless_a_command_comes():
    vehicle, commander = hovering()
    while not any(isinstance(message, m.Status) for _, message in run(vehicle, 0.004, *UP)):
        pass
    run(vehicle, 0.3, m.Heartbeat("rates"))
    assert commander.level == "position"
    run(vehicle, 0.02, m.Heartbeat("rates"), m.Command(m.CMD_RUN_CHECKS, ZERO, 1))
    assert commander.level == "rates"


def test_it_lands_on_command_and_disarms_only_on_the_ground_unless_forced():
    disarm = m.Command(m.CMD_ARM, ZERO, 1)
    vehicle, commander = hovering()
    run(vehicle, 0.1, m.Command(m.CMD_LAND, ZERO, 1))
    assert commander.nav_state == m.NAV_LAND
    while commander.armed:
        run(vehicle, 0.1, disarm)
    assert vehicle.body.on_ground
    assert not vehicle.body.crash
    vehicle, commander = hovering()
    run(vehicle, 3.0, m.Command(m.CMD_ARM, (0.0, 21196.0, 0.0), 1))
    assert vehicle.body.crash

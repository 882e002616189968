"""Each defect of the aircraft or the ground does what the manual says."""

import math

import numpy as np
import pytest
from simulated import Flight

from adaptive_autopilot.control.maths.rotations import body_down, tilt_of
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.files.reader import load_mission


def hovering(disturbances, seconds=25.0, **values):
    values |= {"adaptation__enabled": False, "mission__duration_s": 60}
    flight = Flight(load_mission("hover"), vehicle__disturbances=disturbances, **values)
    flight.run(seconds)
    return flight


def thrusts(flight):
    found = []
    for _ in range(200):
        flight.run(0.01)
        found.append([rotor.thrust for rotor in flight.vehicle.body.rotors])
    return np.mean(found, axis=0)


def test_a_weak_motor_turns_faster_and_a_failed_one_brings_a_quadrotor_down():
    rotors = hovering("weak-motor@8").vehicle.body.rotors
    assert min(rotors, key=lambda each: each.health) is max(rotors, key=lambda each: each.speed)
    assert "crashed" in hovering("weak-motor:4@8").events


def test_a_twisted_arm_is_balanced_by_the_rotors_of_one_direction():
    flight = hovering("twisted-arm:0.5", 40.0)
    a, b, c, d = thrusts(flight)
    frame = flight.vehicle.body.airframe
    twist = a * math.sqrt(2.0) * frame.lever_m * math.sin(math.radians(2.5))
    assert abs(a + c - b - d) * frame.yaw_moment_m == pytest.approx(twist, rel=0.1)


def test_the_rotors_lift_acts_through_an_offset_centre():
    flight = hovering("offset-centre")
    body, lift = flight.vehicle.body, thrusts(flight)
    roll, pitch, _ = lift @ [rotor.levers for rotor in body.rotors] / lift.sum()
    assert math.hypot(roll, pitch) == pytest.approx(0.2 * body.airframe.lever_m, rel=0.05)


def test_swapped_motors_end_the_flight_at_take_off():
    assert "crashed" in hovering("swapped-motors", 10.0, vehicle__tipping=True).events


def test_a_wrong_heading_makes_it_circle_away():
    flight = hovering("heading-error:1.3", 40.0)
    assert "limit" in flight.events


def test_a_bias_shows_in_the_estimate_and_not_in_the_truth():
    flight = hovering("sensor-bias:3")
    body, state = flight.vehicle.body, flight.vehicle.autopilot.estimator.state()
    error = np.linalg.norm(np.subtract(body_down(state.attitude), body_down(body.attitude)))
    assert error == pytest.approx(math.hypot(*body.accelerometer_bias[:2]) / 9.81, abs=0.012)
    assert error > 0.03


def test_ground_effect_lifts_it_on_less_thrust_and_is_gone_at_height():
    def lift_off(disturbances):
        flight = hovering(disturbances, 0.0)
        while flight.vehicle.body.on_ground:
            flight.run(0.004)
        speed = flight.vehicle.body.rotors[0].speed
        flight.run(10.0)
        return speed, flight.vehicle.body.cushion

    (cushioned, later), (plain, _) = lift_off("ground-effect"), lift_off("")
    assert (plain / cushioned) ** 2 == pytest.approx(1.15, abs=0.02)
    assert later < 1.003


@pytest.mark.parametrize("tipping", [False, True])
def test_on_a_slope_it_stands_tilted_before_and_after_the_flight(tipping):
    flight = Flight(vehicle__disturbances="slope:1.6", vehicle__tipping=tipping)
    body = flight.vehicle.body
    before = body_down(body.attitude)
    assert tilt_of(body.attitude) == pytest.approx(math.radians(8.0), rel=0.01)
    assert np.dot(before, body.slope) < 0.0  # its top leans downhill
    flight.run(until=Phase.DONE)
    assert body_down(body.attitude) == pytest.approx(before, abs=0.005)


def test_a_quick_land_detector_disarms_sooner():
    def disarmed_at(stage_s):
        flight = Flight(vehicle__land_stage_s=stage_s)
        flight.run(until=Phase.DONE)
        return flight.vehicle.time

    assert 0.8 < disarmed_at(1.0) - disarmed_at(0.33) < 2.0

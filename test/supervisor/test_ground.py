import json
import math
from dataclasses import asdict, replace

import pytest
from simulated import Flight

from adaptive_autopilot.control.cascade.signals import State
from adaptive_autopilot.control.maths.rotations import IDENTITY
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.sim.airframes import load_airframe
from adaptive_autopilot.supervisor.ground import ContactDetector, SpoolUp, after_false_contact

HOP = Mission("hop", (Waypoint((0.0, 0.0, -3.0), hold_s=3.0, radius_m=2.0),))


def test_a_drifting_estimate_is_not_taken_for_lift_off():
    drifts = []
    for seed in range(30):
        flight = Flight(vehicle__estimator="gps", vehicle__seed=seed)
        flight.run(until=Phase.SPOOL_UP)
        flight.run(2.8)
        drifts.append(-flight.vehicle.autopilot.estimator.state().position[2])
        flight.run(until=Phase.MISSION)
        assert not flight.vehicle.body.on_ground
    assert max(drifts) > 0.6


def test_a_reset_of_the_speed_is_not_taken_for_lift_off():
    spool_up = SpoolUp(State(ZERO, ZERO, IDENTITY, ZERO), 1.0)
    for step in range(300):
        if step == 200:
            spool_up.shift(0.0)
        spool_up.update(State(ZERO, (0.0, 0.0, -0.4 * (step >= 200)), IDENTITY, ZERO), 0.01)
        assert not spool_up.lifted


@pytest.mark.parametrize(("hover", "contact"), [(0.135, True), (0.12, False)])
def test_the_least_thrust_shows_the_ground_unless_it_carries_the_vehicle(hover, contact):
    still = State(ZERO, ZERO, IDENTITY, ZERO)
    detector = ContactDetector(still, hover, 0.12)
    for _ in range(500):
        detector.update(still, 0.12, 0.01)
    assert detector.contact == contact


def test_a_vehicle_that_barely_lifts_is_seen_to():
    flight = Flight(HOP)
    flight.vehicle.body.mass = 4 * 8.54858 / 9.80665 / 1.03
    flight.run(15.0, until=Phase.MISSION)
    assert 0.0 < flight.height < 2.0


@pytest.mark.parametrize("seed", range(4))
def test_slow_motors_are_not_taken_for_the_ground(tmp_path, seed):
    heavy = replace(
        load_airframe("sih"), motor_lag_up_s=0.25, motor_lag_down_s=0.25, linear_drag_n_s_m=0.1
    )
    path = tmp_path / "heavy.yaml"
    path.write_text(json.dumps(asdict(heavy)))
    flight = Flight(
        HOP,
        vehicle__airframe=str(path),
        vehicle__seed=seed,
        vehicle__estimator="gps",
        gains__attitude__p=[2.5, 2.5, 1.0],
        gains__rate__p=0.06,
        gains__rate__i=0.03,
        gains__rate__d=[0.008, 0.008, 0.0],
        gains__velocity__p=[1.2, 1.2, 6.0],
        gains__position__p=[0.5, 0.5, 1.0],
        adaptation__enabled=False,
    )
    flight.run(until=Phase.TOUCHDOWN)
    assert flight.vehicle.body.on_ground
    flight.run()
    assert "false-touchdown" not in flight.events
    assert "mission-complete" in flight.events


def test_the_ground_still_shows_after_any_number_of_false_contacts():
    hover, state = 0.5, State(ZERO, ZERO, IDENTITY, ZERO)
    for _ in range(50):
        hover = after_false_contact(hover, 0.12)
    detector = ContactDetector(state, hover, 0.12)
    for _ in range(150):
        detector.update(state, 0.12, 0.01)
    assert hover < 0.2
    assert detector.contact


def test_a_landing_that_keeps_starting_again_does_not_hang_the_simulator():
    flight = Flight(HOP)
    loop, body, drops = flight.loop, flight.vehicle.body, 0
    while not loop.finished() and flight.vehicle.time < 2000.0:
        loop.step()
        if flight.supervisor.phase is Phase.TOUCHDOWN and body.on_ground:
            body.position, body.on_ground, drops = (*body.position[:2], -0.3), False, drops + 1
    assert drops > 10
    assert 500.0 < flight.vehicle.time < 800.0


def test_an_aircraft_that_drifts_away_at_full_thrust_has_lifted_off():
    flight = Flight(vehicle__disturbances="weak-motor:1.6@2")
    flight.run(until=Phase.MISSION)
    assert math.hypot(*flight.vehicle.body.position[:2]) < 0.5

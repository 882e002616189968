"""A quick draw from `python benchmarks/faults.py`."""

import random

import pytest
from faults import CIRCLE
from simulated import ERROR, SHORT, Flight, summary

from adaptive_autopilot.control.maths.rotations import yaw_of
from adaptive_autopilot.errors import InputError
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.schema import LEVELS
from adaptive_autopilot.sim.faults import FAULTS as ALL_FAULTS
from adaptive_autopilot.sim.faults import USER_DIES, parse_faults

RIDDEN_OUT = ("link-gap", "packet-loss", "estimator-reset", "clock-jump", "yaw-reset", "gps-glitch")
# The nodes cannot tell a glitch from a gust.
EVENTS = {"yaw-reset": "estimator-reset", "gps-glitch": "engaged"}
# The flight does not depend on the identifier; test_ceiling.py has its faults.
FAULTS = [fault for fault in ALL_FAULTS if fault not in ("identifier-dies", "pilot-engages")]


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("fault", FAULTS)
def test_no_single_fault_crashes_the_vehicle_and_each_is_named(fault, level):
    chance = random.Random(fault + level)
    at = chance.uniform(1.0, 14.0)
    values = {"level": level, "vehicle__faults": f"{fault}@{at}"}
    values["vehicle__seed"] = chance.randrange(100)
    if fault == USER_DIES:
        flight = Flight(CIRCLE, mission__source="external", mission__duration_s=20, **values)
    else:
        flight = Flight(**values)
    flight.run()
    assert EVENTS.get(fault, fault) in flight.events
    assert "crashed" not in flight.events
    assert flight.vehicle.finished()
    assert ("mission-complete" in flight.events) == (fault in RIDDEN_OUT)


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault != USER_DIES])
def test_nor_does_any_in_the_mission_external(fault):
    values = {"mission__source": "external", "mission__duration_s": 6, "preset": "robust"}
    flight = Flight(CIRCLE, vehicle__faults=f"{fault}@11", **values)
    flight.run()
    assert EVENTS.get(fault, fault) in flight.events
    assert "crashed" not in flight.events
    assert flight.vehicle.finished()
    assert ("mission-complete" in flight.events) == (fault in RIDDEN_OUT)


@pytest.mark.parametrize("level", LEVELS)
def test_a_pilot_takes_off_and_the_mission_begins_in_the_air(level):
    flight = Flight(level=level, vehicle__faults="pilot-engages@10")
    flight.run(until=Phase.MISSION)
    assert (flight.vehicle.time, flight.height) == pytest.approx((10.3, 3.0), abs=0.4)
    flight.run()
    assert "lift-off" not in flight.events
    assert flight.events[-1] == "mission-complete"


def test_a_yaw_reset_corrects_the_heading_and_turns_nothing():
    flight = Flight(load_mission("hover"), vehicle__faults="yaw-reset@12")
    flight.run(11.0)
    estimator, before = flight.vehicle.autopilot.estimator, yaw_of(flight.vehicle.body.attitude)
    assert yaw_of(estimator.state().attitude) - before == pytest.approx(0.35, abs=0.02)
    flight.run(8.0)
    for attitude in (estimator.state().attitude, flight.vehicle.body.attitude):
        assert yaw_of(attitude) == pytest.approx(before, abs=0.04)


def test_a_gps_glitch_drags_the_vehicle_away_and_back():
    hover = {"mission__duration_s": 30}
    result = summary("hover", vehicle__faults="gps-glitch@8", **hover)
    assert result["position_max_m"] == pytest.approx(2.0, abs=0.5)
    assert result[ERROR] < 0.1


def test_a_flight_without_faults_names_none():
    assert {event["severity"] for event in summary(SHORT)["events"]} == {"info"}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("fault", ["estimator-reset", "clock-jump"])
def test_resets_and_clock_jumps_do_not_move_the_vehicle(fault, level):
    faulty, plain = (
        summary(SHORT, level=level, vehicle__faults=f"{fault}@10"),
        summary(SHORT, level=level),
    )
    assert faulty[ERROR] == pytest.approx(plain[ERROR], abs=0.02)


@pytest.mark.parametrize("text", ["link-gaps@3", "link-gap", "link-gap@-1", "link-gap@nan", "@3"])
def test_a_bad_fault_is_refused(text):
    with pytest.raises(InputError, match="fault"):
        parse_faults(text)


def test_a_length_on_a_fault_that_has_none_is_named_as_the_mistake():
    with pytest.raises(InputError, match="only a stall has a length; write nan-state@15"):
        parse_faults("nan-state@15+3")

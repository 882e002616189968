"""A quick draw from `python benchmarks/faults.py`."""

import random

import pytest
from faults import CIRCLE
from simulated import ERROR, SHORT, Flight, summary

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.parameters.schema import LEVELS
from adaptive_autopilot.sim.faults import FAULTS as ALL_FAULTS
from adaptive_autopilot.sim.faults import USER_DIES, parse_faults

RIDDEN_OUT = ("link-gap", "packet-loss", "estimator-reset", "clock-jump")
# The flight does not depend on the identifier; test_ceiling.py has its faults.
FAULTS = [fault for fault in ALL_FAULTS if fault != "identifier-dies"]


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
    assert fault in flight.events
    assert "crashed" not in flight.events
    assert flight.vehicle.finished()
    assert ("mission-complete" in flight.events) == (fault in RIDDEN_OUT)


@pytest.mark.parametrize("fault", [fault for fault in FAULTS if fault != USER_DIES])
def test_nor_does_any_in_the_mission_external(fault):
    values = {"mission__source": "external", "mission__duration_s": 6, "preset": "robust"}
    flight = Flight(CIRCLE, vehicle__faults=f"{fault}@11", **values)
    flight.run()
    assert fault in flight.events
    assert "crashed" not in flight.events
    assert flight.vehicle.finished()
    assert ("mission-complete" in flight.events) == (fault in RIDDEN_OUT)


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

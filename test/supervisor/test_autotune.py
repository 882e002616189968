"""The mission `autotune`, with the built-in vehicle's pilot."""

import math

import pytest
from simulated import Flight

from adaptive_autopilot.messages import CMD_RUN_CHECKS, NAV_OFFBOARD, Command, Event, Phase
from adaptive_autopilot.missions.files.reader import load_mission

TOLD = ("ready", "engaged", "pilot-takeover", "tuned", "not-tuned", "mission-complete")


def piloted(faults="", **values):
    values = {"mission__source": "autotune", "alpha_p": 0.3, "vehicle__faults": faults} | values
    return Flight(load_mission("autotune"), **values)


def told(flight):
    return [name for name in flight.events if name in TOLD and name != "ready"]


def test_it_tunes_across_a_take_over_and_never_changes_px4s_mode():
    flight = piloted()
    flight.run()
    assert told(flight) == [
        *("engaged", "pilot-takeover", "engaged", "tuned", "pilot-takeover"),
        "mission-complete",
    ]
    assert {each.command for each in flight.sent if isinstance(each, Command)} == {CMD_RUN_CHECKS}


def test_it_keeps_holding_when_it_is_done_and_lands_only_when_asked():
    flight = piloted("pilot-engages@14")
    while "tuned" not in flight.events:
        assert flight.run(1.0)
    assert flight.vehicle.time < 14 + 30 + 3
    place = flight.vehicle.body.position
    flight.run(3.0)
    assert flight.commander.nav_state == NAV_OFFBOARD
    assert math.dist(flight.vehicle.body.position, place) < 0.2
    assert flight.supervisor.land(flight.vehicle.time)
    flight.run()
    assert flight.vehicle.finished()
    assert "mission-complete" in flight.events


def test_start_does_not_take_off():
    flight = piloted("pilot-engages@14")
    flight.run(until=Phase.STANDBY)
    assert not flight.supervisor.start(flight.vehicle.time)


@pytest.mark.parametrize("fault", ["pilot-engages@0.5", "pilot-engages@14,companion-stalls@18+3"])
def test_only_the_pilots_own_selection_in_the_air_engages_it(fault):
    flight = piloted(fault)
    flight.run(60.0)
    assert flight.events.count("engaged") == fault.count("@14")


def test_unsafe_parameters_keep_it_from_engaging_and_it_says_why():
    flight = piloted(safety__refusal="COM_OBL_RC_ACT is 7")
    flight.run(60.0)
    refusals = [m.detail for m in flight.sent if isinstance(m, Event) and m.name == "refused"]
    assert "engaged" not in flight.events
    assert "COM_OBL_RC_ACT is 7" in refusals[0]


def test_an_aircraft_with_a_fault_is_not_called_tuned():
    flight = piloted(
        vehicle__disturbances="weak-motor:1.4@27", vehicle__airframe="x500_real", alpha_p=1.0
    )
    flight.run()
    assert "weak-motor" in flight.events
    assert "not-tuned" in flight.events
    assert "tuned" not in flight.events

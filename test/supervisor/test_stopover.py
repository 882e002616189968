import pytest
from simulated import Flight

from adaptive_autopilot.messages import CMD_ARM, Command, Phase
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.parameters.schema import LEVELS

HOP = Mission("hop", (Waypoint((2.0, 0.0, -1.5), lands=True), Waypoint((4.0, 0.0, -2.0))))


def arm_commands(messages):
    return [each for each in messages if isinstance(each, Command) and each.command == CMD_ARM]


@pytest.mark.parametrize("level", LEVELS)
def test_a_stopover_touches_the_ground_and_climbs_straight_up_without_arming_again(level):
    flight = Flight(HOP, level=level)
    flight.run(until=Phase.TOUCHDOWN)
    assert flight.height < 0.02
    assert flight.vehicle.body.position[0] == pytest.approx(2, abs=0.3)
    later = flight.run(until=Phase.MISSION)
    while flight.height < 1.4:
        later += flight.run(0.1)
    assert flight.vehicle.body.position[0] == pytest.approx(2, abs=0.3)
    later += flight.run()
    assert flight.events[-2:] == ["disarmed", "mission-complete"]
    assert flight.events.count("armed") == 1
    assert not arm_commands(later)
    assert flight.vehicle.body.position[0] == pytest.approx(4, abs=0.3)


@pytest.mark.parametrize("phase", [Phase.LANDING, Phase.TOUCHDOWN])
def test_a_request_to_land_makes_a_stopover_the_end(phase):
    flight = Flight(HOP)
    flight.run(until=phase)
    assert flight.supervisor.land(flight.vehicle.time)
    flight.run()
    assert flight.events.count("lift-off") == 1
    assert flight.events[-1] == "disarmed"


def test_a_vehicle_that_px4_disarms_at_a_stopover_stays_disarmed():
    flight = Flight(HOP)
    flight.run(until=Phase.TOUCHDOWN)
    flight.commander.armed = False
    later = flight.run()
    assert flight.events[-2:] == ["disarmed", "stopover-ended"]
    assert flight.supervisor.phase is Phase.DONE
    assert not arm_commands(later)

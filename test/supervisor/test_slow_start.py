"""A loop that is held up between the entry into offboard and arming."""

from simulated import Flight

from adaptive_autopilot.messages import Phase


def stalled_before_arming(seconds):
    flight = Flight()
    flight.run(until=Phase.GROUND)
    flight.run(0.1)
    flight.vehicle.stalls.append(("position_loop", seconds))
    return flight


def test_arming_waits_for_the_loop():
    flight = stalled_before_arming(1.0)
    flight.run(0.95)
    assert not flight.commander.armed
    flight.run(until=Phase.MISSION)


def test_a_loop_that_stays_silent_ends_the_flight_before_it_arms():
    flight = stalled_before_arming(30.0)
    flight.run(until=Phase.RELEASED)
    assert "position-loop-dies" in flight.events
    assert "armed" not in flight.events

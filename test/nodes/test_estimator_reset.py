from simulated import Flight

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.maths.vectors import ZERO


def test_a_reset_that_a_loop_hears_of_before_the_supervisor_does_not_end_the_probe():
    """Over DDS each node gets a sample at once, so the loops' guidance is a sample old."""
    flight = Flight()
    flight.run(until=m.Phase.MISSION)
    flight.run(1.0)
    assert "probing" in flight.events
    last = [each for each in flight.sent if isinstance(each, m.AttitudeOutput)][-1].step
    loop = flight.loop.attitude_loop
    flight.vehicle.autopilot.reset_estimator(ZERO)
    counter = flight.vehicle.autopilot.estimator.reset_counter
    loop.receive(m.Odometry(last.stamp_us + 10_000, last.state, counter), flight.vehicle.time)
    (output,) = [each for each in loop.outbox if isinstance(each, m.AttitudeOutput)]
    assert output.step.guidance.reset_counter == counter != last.guidance.reset_counter
    assert output.step.guidance.adaptation is m.Adaptation.LEARNING
    assert not [each.name for each in loop.outbox if isinstance(each, m.Event)]

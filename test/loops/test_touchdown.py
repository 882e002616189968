import pytest

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.rotations import IDENTITY, from_euler
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.loops.touchdown import Touchdown, settling
from adaptive_autopilot.messages import Adaptation, Guidance, Phase, Step


def down_at(speeds, phase=Phase.LANDING):
    """For each downward speed in turn, while the reference sinks at 0.7 m/s."""
    guidance = Guidance(0, phase, Adaptation.OFF, 0, 0, Reference(ZERO, (0.0, 0.0, 0.7)), 0.0)
    states = (State(ZERO, (0.0, 0.0, speed), IDENTITY, ZERO) for speed in speeds)
    touchdown = Touchdown()
    return [touchdown.is_down(Step(0, 0.01, 0, state, guidance)) for state in states]


def test_it_is_down_only_while_a_descent_that_had_begun_is_stopped():
    assert down_at([0.0, 0.7, 0.4, 0.0, 0.5]) == [False, False, False, True, False]


def test_a_sudden_drop_counts_although_a_biased_estimate_still_shows_a_descent():
    assert down_at([0.7] * 200 + [0.3] * 200)[199:] == [False] + [True] * 200


def test_a_gradual_slowing_does_not_count():
    assert not any(down_at([0.7] * 200 + [0.7 - 0.002 * n for n in range(200)]))


def test_a_descent_within_the_mission_never_counts():
    assert down_at([0.7, 0.0], Phase.MISSION) == [False, False]


@pytest.mark.parametrize(("lean", "is_cut"), [(0.02, False), (0.25, True)])
def test_thrust_is_levelled_and_is_cut_only_while_the_vehicle_leans(lean, is_cut):
    state = State(ZERO, ZERO, from_euler(1.0, lean, 0.0), ZERO)
    north, east, down = settling((0.1, -0.1, -0.5), state)
    assert (north, east) == (0.0, 0.0)
    assert -0.4 < down < -0.2 if is_cut else down == -0.5

import pytest

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.rotations import IDENTITY
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.loops.height_priority import HeightPriority

RATES = (0.3, -0.2, 1.0)


def rates_after(priority, seconds, thrust=1.0, too_low=1.0, sinking=0.5, yaw_error=0.1):
    state = State((0.0, 0.0, too_low), (0.0, 0.0, sinking), IDENTITY, ZERO)
    for _ in range(round(seconds * 100)):
        rates = priority.limited(RATES, yaw_error, thrust, state, Reference(ZERO), 0.01)
    return rates


def test_only_the_turn_is_slowed_while_it_sinks_at_full_thrust_and_it_comes_back_smoothly():
    priority = HeightPriority()
    assert rates_after(priority, 0.5) == pytest.approx((0.3, -0.2, 0.2))
    assert 0.2 < rates_after(priority, 1.0, thrust=0.7)[2] < 1.0
    assert rates_after(priority, 1.5, thrust=0.7) == RATES


@pytest.mark.parametrize(
    "change", [{"thrust": 0.9}, {"too_low": 0.2}, {"sinking": -1.0}, {"yaw_error": -0.8}]
)
def test_the_turn_is_left_alone_unless_every_condition_holds(change):
    assert rates_after(HeightPriority(), 1.0, **change) == RATES

import pytest

from adaptive_autopilot import messages as m
from adaptive_autopilot.supervisor.unattended import Unattended


@pytest.mark.parametrize(
    ("phase", "armed", "mode", "after_s"),
    [
        (m.Phase.HOLDING, True, m.NAV_OFFBOARD, 31),
        (m.Phase.RELEASED, True, m.NAV_HOLD, 31),
        (m.Phase.RELEASED, False, m.NAV_HOLD, 4),
        (m.Phase.RELEASED, True, m.NAV_LAND, 601),
        (m.Phase.PAUSED, True, m.NAV_OFFBOARD, None),
        (m.Phase.MISSION, True, m.NAV_OFFBOARD, None),
    ],
)
def test_only_a_flight_that_cannot_go_on_is_given_up(phase, armed, mode, after_s):
    watch, status = Unattended(), m.Status(armed, mode, mode, False, True, armed, 1)
    assert (
        next((now for now in range(1000) if watch.verdict(phase, status, 0.0, now)), None)
        == after_s
    )


def test_an_overturned_vehicle_is_not_waited_for():
    watch, status = Unattended(), m.Status(True, m.NAV_LAND, m.NAV_LAND, False, True, True, 1)
    rolling = ((3.0, 0), (0.2, 2), (0.2, 5))
    assert [bool(watch.verdict(m.Phase.RELEASED, status, *each)) for each in rolling] == [0, 0, 1]

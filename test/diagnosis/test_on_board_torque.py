"""The copy of PX4's rate loop, over flights of ten minutes."""

import pytest
from simulated import settings

from adaptive_autopilot.diagnosis.trim import OnBoardTorque
from adaptive_autopilot.parameters.tuning import tuning_from

DT = 0.02


def yaw_torques(error_at):
    loop = OnBoardTorque(tuning_from(settings(), on_board=True))
    errors = (error_at(step * DT) for step in range(round(600 / DT)))
    return [loop.update((0.0, 0.0, error), (0.0, 0.0, 0.0), DT)[2] for error in errors]


def test_the_difference_from_px4s_rates_that_sitl_shows_does_not_add_up_to_a_fault():
    assert max(yaw_torques(lambda _: 0.006)) < 0.05


def test_a_torque_from_the_take_off_is_kept():
    assert yaw_torques(lambda time: 0.3 * (time < 5))[-1] == pytest.approx(0.15, rel=0.01)


def test_a_late_torque_shows_for_long_enough_to_raise_an_event():
    torques = yaw_torques(lambda time: 0.3 * (300 < time < 305))
    assert min(torques[round(305 / DT) : round(313 / DT)]) > 0.1

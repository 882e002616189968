import numpy as np
import pytest

from adaptive_autopilot.control.identification.model import Pid
from adaptive_autopilot.identify.step_limit import MAX_STEP, limited_step

LAG_S = 1 / (2 * np.pi * 30)


def drawn(random):
    p = 10 ** random.uniform(-2, 0)
    return Pid(p, p * random.uniform(0, 3), p * random.choice([0, 0.001, 0.02, 0.1]))


def size(gains):
    s = 1j * np.geomspace(1, 1e4, 200)
    return np.abs(gains.p + gains.d * s / (1 + LAG_S * s))


def test_a_step_raises_the_gain_at_no_frequency_by_more_than_its_limit():
    random = np.random.default_rng(0)
    for _ in range(500):
        flown = drawn(random)
        ratio = size(limited_step(flown, drawn(random), LAG_S)) / size(flown)
        assert ratio.max() <= MAX_STEP * (1 + 1e-9)


def test_repeated_steps_reach_the_goal():
    random = np.random.default_rng(1)
    for _ in range(100):
        gains, goal = drawn(random), drawn(random)
        for _ in range(30):
            gains = limited_step(gains, goal, LAG_S)
        assert (gains.p, gains.i, gains.d) == pytest.approx((goal.p, goal.i, goal.d))


def test_a_near_goal_is_reached_at_once_and_the_feedforward_stays():
    assert limited_step(Pid(0.15, 0.2, 0.003, 0.01), Pid(0.2, 0.3, 0.0025), LAG_S) == Pid(
        0.2, 0.3, 0.0025, 0.01
    )

import numpy as np
import pytest
from scipy import signal
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.step_response import step_responses


def flight(setpoint, system, noise=0.03):
    def response(time_s):
        disturbed = np.random.default_rng(1).normal(0, noise, len(time_s))
        return signal.lsim(system, setpoint(time_s), time_s)[1] + disturbed

    return table(seconds=40, rates_setpoint=on_axis(1, setpoint), rates=on_axis(1, response))


def sticks(time_s):
    return np.random.default_rng(0).normal(0, 0.5, 200)[(time_s / 0.37).astype(int)]


@pytest.mark.parametrize("damping", [0.3, 0.9])
def test_a_known_loops_step_response_is_recovered(damping):
    system = ([400], [1, 40 * damping, 400])
    (found,) = step_responses(flight(sticks, system))
    time_s, expected = signal.step(system, T=np.linspace(0, 0.6, 601))
    assert (found.loop, found.axis) == ("rate", "pitch")
    assert found.curve.values == pytest.approx(
        np.interp(found.curve.time_s, time_s, expected), abs=0.06
    )
    assert found.overshoot == pytest.approx(expected.max() - 1, abs=0.04)
    assert found.rise_s == pytest.approx(time_s[np.argmax(expected > 0.9)], abs=0.015)


@pytest.mark.parametrize(
    ("setpoint", "noise"),
    [(lambda t: 0.01 * sticks(t), 0.03), (sticks, 1.0), (lambda t: np.sin(2 * t), 0.03)],
    ids=["too small", "drowned", "one slow sine"],
)
def test_a_flight_that_does_not_determine_it_gives_none(setpoint, noise):
    assert step_responses(flight(setpoint, ([400], [1, 12, 400]), noise)) == []

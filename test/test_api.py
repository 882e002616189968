import math

import numpy as np
import pytest

from adaptive_autopilot import Flight, InputError, Setpoint, simulate
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.logs.bag import bag_messages


def test_a_mission_is_flown_with_the_given_parameters():
    flight = simulate("hover", parameters={"alpha_p": 0.5, "level": "position"})
    assert isinstance(flight, Flight)
    assert flight.completed
    assert flight.parameters["alpha_p"] == 0.5


def test_a_function_is_flown_recorded_and_judged_against_what_it_asked(tmp_path):
    def step(time_s):
        return Setpoint((0.0, 0.0, -2.0), yaw=0.0) if time_s < 1.0 else np.array([3.0, 0.0, -2.0])

    flight = simulate(step, duration_s=6.0, out=tmp_path)
    assert flight.completed
    (began,) = [event.time_s for event in flight.events if event.name == "function-begins"]
    at = np.searchsorted(flight.time_s, began + 1.1)
    assert flight.columns["position_setpoint"][at] == pytest.approx([3.0, 0.0, -2.0], abs=1e-9)
    assert flight.columns["position_error"][at, 0] == pytest.approx(3.0, abs=0.1)
    assert flight.columns["position_reference"][at, 0] < 0.1
    assert flight.columns["true_position"][flight.tracked][-1, 0] == pytest.approx(3.0, abs=0.1)
    assert read_flights(tmp_path)[0].duration_s == flight.duration_s
    assert len(list(bag_messages(tmp_path, ["adaptive_autopilot/in/trajectory_setpoint"]))) > 200


@pytest.mark.parametrize(
    ("reference", "options", "words"),
    [
        (lambda _: (0, 0, -2), {}, "give duration_s"),
        (lambda _: (0, 0, 2), {"duration_s": 1}, "z points down"),
        (lambda _: (0, -2), {"duration_s": 1}, "three numbers"),
        (lambda _: Setpoint((math.nan, 0, -2)), {"duration_s": 1}, "only one of x and y"),
        ("hover", {"parameters": {"alpha": 1}}, "alpha_p"),
        ("hover", {"parameters": {"vehicle.faults": "external-silent@1"}}, "function of time"),
        ("external", {}, "your own node"),
    ],
)
def test_bad_input_is_refused_with_its_cause(reference, options, words):
    with pytest.raises(InputError, match=words):
        simulate(reference, **options)

"""The reference waits for a vehicle that is at its limits."""

import re
from pathlib import Path

import numpy as np
import pytest
from simulated import summary

from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.missions.mission import Waypoint
from adaptive_autopilot.missions.navigator import Navigator
from adaptive_autopilot.missions.pace import TurnPace
from adaptive_autopilot.settings.resolve import resolve

INPUTS = Path(__file__).parent / "at_the_limits"
HEADWIND = {
    "vehicle__airframe": str(INPUTS / "hexa550.yaml"),
    "vehicle__scenario": "wind",
    "vehicle__seed": 1,
}
WEAK_YAW = {"vehicle__airframe": str(INPUTS / "octo_weak_yaw.yaml"), "vehicle__tune": "cautious"}


def details(result, name):
    return [event["detail"] for event in result["events"] if event["name"] == name]


@pytest.mark.parametrize("adapts", [True, False])
def test_a_dash_into_the_wind_is_slowed_and_completed(adapts):
    dash, values = str(INPUTS / "dash.yaml"), HEADWIND | {"adaptation__enabled": adapts}
    slowed = summary(dash, **values)
    assert slowed["completed"]
    assert 10.0 < float(re.match(r"for (\S+) s", details(slowed, "reference-slowed")[0])[1]) < 30.0
    assert details(summary(dash, **values, mission__slows_down=False), "limit")


def test_turns_are_slowed_to_what_a_frame_with_weak_yaw_can_do():
    slowed, asked = summary(**WEAK_YAW), summary(**WEAK_YAW, mission__slows_down=False)
    assert slowed["completed"]
    assert len(details(slowed, "weak-yaw")) == len(details(slowed, "identified")) == 1
    assert slowed["yaw_rms_deg"] < 0.4 * asked["yaw_rms_deg"]


@pytest.mark.parametrize("values", [{}, {"alpha_p": 0.3, "adaptation__enabled": False}])
def test_a_vehicle_within_its_limits_is_never_waited_for(values):
    assert summary(**values) == summary(**values, mission__slows_down=False)


def test_a_slowed_reference_keeps_its_velocity_and_acceleration_true():
    route = (Waypoint((0.0, 0.0, -3.0)), Waypoint((60.0, 0.0, -3.0)))
    navigator = Navigator(route, Reference((0.0, 0.0, -3.0)), resolve({}))
    navigator.effort.is_limited, north, rows = True, 0.0, []
    for _ in range(2000):
        north = min(north + 0.015, navigator.reference.position[0])  # at most 1.5 m/s
        navigator.update((north, 0.0, -3.0), 0.0, 0.01)
        now = navigator.reference
        rows.append((now.position[0], now.velocity[0], now.acceleration[0]))
    position, velocity, acceleration = np.transpose(rows)
    assert velocity[-1] == pytest.approx(1.5, abs=0.05)
    assert np.gradient(position, 0.01) == pytest.approx(velocity, abs=0.03)
    assert np.gradient(velocity, 0.01) == pytest.approx(acceleration, abs=0.05)


def test_a_long_gap_in_the_odometry_never_turns_the_clock_back():
    pace = TurnPace()
    pace.update(0.5, 0.0, 1.0, 0.5, 0.4)
    assert pace.is_weak
    assert min(pace.value, pace.time) > 0.0

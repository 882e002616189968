"""Faults of the built-in vehicle, which the detectors know nothing of."""

import json

import pytest
from diagnosis import HEALTHY, KINDS, NOTHING, trial

from adaptive_autopilot.cli.main import run


def test_most_drawn_faults_are_named_as_the_first_cause():
    results = [trial(0, number) for number in range(1, 6 * len(KINDS), 2)]
    right = [label for label, named, _ in results if named in KINDS[label].right]
    assert set(right) == set(KINDS)
    assert len(right) > 0.8 * len(results)


def test_wind_and_loads_are_no_fault():
    assert {trial(0, number)[:2] for number in range(0, 24, 2)} == {(HEALTHY, NOTHING)}


@pytest.mark.parametrize(
    ("disturbance", "fault"),
    [
        ("weak-motor:1.6@2", "weak-motor"),
        ("twisted-arm:1.5", "yaw-imbalance"),
        ("offset-centre:2", "offset-centre"),
    ],
)
def test_a_fault_is_named_in_flight_and_gets_no_gains(tmp_path, capsys, disturbance, fault):
    run(["sim", "identify", "--disturbance", disturbance, "--out", str(tmp_path), "--json"])
    result = json.loads(capsys.readouterr().out)
    assert fault in [event["name"] for event in result["events"]]
    assert run(["identify", str(tmp_path / "bag"), "--json"]) == 1
    assert f"({fault})" in json.loads(capsys.readouterr().out)["reason"]

"""What release ab84939 wrote opens whole. `figures.json` is what it printed for the flight."""

import json
from pathlib import Path

import pytest

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.parameters.files import read_parameter_file

STORED = Path(__file__).parent / "version_3"
BAG = STORED / "flight" / "bag"


def test_the_bag_gives_the_same_figures_and_a_report(tmp_path):
    then, now = json.loads((STORED / "figures.json").read_text()), summarise(*read_flights(BAG))
    assert now["events"] == then.pop("events")
    assert {key: now[key] for key in then} == pytest.approx(then, rel=1e-9)
    assert run(["report", str(BAG), "--out", str(tmp_path / "report.html")]) == 0
    assert "probing" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_replay_says_that_the_law_has_changed_and_succeeds(capsys):
    assert run(["replay", str(BAG)]) == 0
    assert "has changed" in capsys.readouterr().out


def test_the_parameters_fly_with_every_value(tmp_path):
    path = STORED / "flight" / "parameters.yaml"
    assert run(["sim", "--params", str(path), "--out", str(tmp_path)]) == 0
    (flight,) = read_flights(tmp_path)
    stored = json.loads(json.dumps(read_parameter_file(path)))
    for name in (each for each in stored if each.startswith(("gains.", "adaptation.", "vehicle."))):
        assert flight.parameters[name] == stored[name]

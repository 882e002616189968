"""What release 8bbafd3 wrote opens whole, and what it flew still flies the same.

`figures.json` is what it printed for the flight. `flights.jsonl` holds its figures for `leg.yaml`.
"""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest
import yaml
from simulated import summary

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.analysis.replay import replay
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.sim.airframes import load_airframe

STORED = Path(__file__).parent / "version_2"
BAG = STORED / "flight" / "bag"
FLOWN = [json.loads(line) for line in (STORED / "flights.jsonl").read_text().splitlines()]


def test_the_bag_gives_the_same_figures_and_a_report(tmp_path):
    then, now = json.loads((STORED / "figures.json").read_text()), summarise(*read_flights(BAG))
    for key in ("duration_s", "position_rms_m", "yaw_rms_deg", "rate_rms_rad_s"):
        assert now[key] == pytest.approx(then[key], rel=1e-9)
    assert now["completed"]
    assert now["events"] == then["events"]
    assert run(["report", str(BAG), "--out", str(tmp_path / "report.html")]) == 0
    assert "probing" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_every_step_of_the_bag_can_be_replayed():
    """The law `auto` flew it and has changed since, so the commands agree only until lift-off."""
    events = json.loads((STORED / "figures.json").read_text())["events"]
    (lift_off_s,) = [event["time_s"] for event in events if event["name"] == "lift-off"]
    nodes = replay(BAG, {}).values()
    assert [node.steps for node in nodes] == [731, 731]
    assert all(node.first_difference_s > lift_off_s - 0.1 for node in nodes)


@pytest.mark.parametrize("name", ["parameters.yaml", "gains.yaml"])
def test_the_parameters_and_the_gains_fly_with_every_value(tmp_path, monkeypatch, name):
    monkeypatch.chdir(STORED)
    path = STORED / "flight" / name
    rest = ["hop", "--airframe", "airframe.yaml"] if name == "gains.yaml" else []
    assert run(["sim", *rest, "--params", str(path), "--out", str(tmp_path)]) == 0
    (flight,) = read_flights(tmp_path)
    stored = json.loads(json.dumps(read_parameter_file(path)))
    kept = ("preset", "alpha_p", "gains.", "adaptation.", "limits.", "model.")
    assert "model.effectiveness" in stored
    for parameter in (each for each in stored if each.startswith(kept)):
        assert flight.parameters[parameter] == stored[parameter]


def test_the_airframe_keeps_every_value():
    stored = yaml.safe_load((STORED / "airframe.yaml").read_text())
    assert stored.pop("format_version") == 2
    loaded = json.loads(json.dumps(asdict(load_airframe(str(STORED / "airframe.yaml")))))
    assert stored.items() <= loaded.items()


def test_the_sweep_is_carried_on_with_its_results(tmp_path, capsys):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    lines = (folder / "journal.jsonl").read_text().split("\n")[2:]
    stored = [json.loads(line)["result"]["position_rms_m"] for line in lines]
    arguments = ["--vary", "alpha_p=0.5,1,1.2", "--jobs", "1", "--out", str(folder), "--json"]
    assert run(["sweep", "hover", *arguments]) == 0
    errors = [each["position_rms_m"] for each in json.loads(capsys.readouterr().out)["flights"]]
    assert errors == [*stored, summary("hover", alpha_p=1.2)["position_rms_m"]]


@pytest.mark.parametrize(
    "flown", FLOWN, ids=["-".join(map(str, each["values"].values())) for each in FLOWN]
)
def test_the_older_presets_the_airframes_and_the_scenarios_fly_as_they_did(flown):
    now = summary(str(STORED / "leg.yaml"), **flown["values"])
    # An unstable flight magnifies the last digit, in which maths libraries differ.
    tolerance = 1e-6 if flown["figures"]["completed"] else 1e-2
    if flown["values"].get("vehicle.scenario") == "slung-load":
        tolerance = 2e-3  # that release's cable added a little energy to the swing
    figures = {key: now[key] for key in flown["figures"]}
    assert figures == pytest.approx(flown["figures"], rel=tolerance)

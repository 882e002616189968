"""What release fb3dd09 wrote opens whole. `figures.json` is what it printed for the flight."""

import json
import shutil
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.analysis.replay import replay
from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.parameters.files import read_parameter_file

STORED = Path(__file__).parent / "version_1"
BAG = STORED / "flight" / "bag"


def topics(bag):
    with AnyReader([bag]) as reader:
        return {connection.topic: connection.msgcount for connection in reader.connections}


def assert_same_flight(bag):
    then, now = json.loads((STORED / "figures.json").read_text()), summarise(*read_flights(bag))
    for key in ("duration_s", "position_rms_m", "yaw_rms_deg", "rate_rms_rad_s"):
        assert now[key] == pytest.approx(then[key], rel=1e-9)
    assert now["completed"]
    assert now["events"] == then["events"]


def test_the_bag_gives_the_same_figures():
    assert_same_flight(BAG)


def test_the_preset_that_flew_it_commands_the_same_today():
    for node in replay(BAG, {}).values():
        assert node.steps > 300
        assert max(node.command_difference, node.gain_difference) < 1e-9


def test_its_repaired_copy_and_a_new_bag_hold_no_live_topic(tmp_path):
    live = topics(BAG)
    assert live["/fmu/in/vehicle_command"] > 0
    assert run(["repair", str(BAG), "--out", str(tmp_path / "copy")]) == 0
    assert run(["sim", str(STORED / "hop"), "--out", str(tmp_path / "new")]) == 0
    for stored in (topics(tmp_path / "copy"), topics(tmp_path / "new" / "bag")):
        assert not [name for name in stored if "fmu" in name or name.endswith(tuple(live))]
    assert sum(topics(tmp_path / "copy").values()) == sum(live.values())
    assert_same_flight(tmp_path / "copy")


@pytest.mark.parametrize("name", ["parameters.yaml", "gains.yaml"])
def test_the_parameters_and_the_gains_fly_with_every_value(tmp_path, monkeypatch, name):
    monkeypatch.chdir(STORED)
    path = STORED / "flight" / name
    arguments = ["--params", str(path), "--airframe", "airframe.yaml", "--out", str(tmp_path)]
    assert run(["sim", "hop", *arguments]) == 0
    (flight,) = read_flights(tmp_path)
    stored = json.loads(json.dumps(read_parameter_file(path)))
    kept = ("preset", "alpha_p", "gains.", "adaptation.", "limits.", "filters.", "vehicle.scenario")
    for parameter in (each for each in stored if each.startswith(kept)):
        assert flight.parameters[parameter] == stored[parameter]


def test_the_sweep_is_carried_on_with_its_results(tmp_path, capsys):
    folder = shutil.copytree(STORED / "sweep", tmp_path / "sweep")
    lines = (folder / "journal.jsonl").read_text().split("\n")[2:]
    stored = [json.loads(line)["result"]["position_rms_m"] for line in lines]
    arguments = ["--vary", "alpha_p=0.5,1,1.2", "--jobs", "1", "--out", str(folder), "--json"]
    assert run(["sweep", "hover", *arguments]) == 0
    flights = json.loads(capsys.readouterr().out)["flights"]
    assert [flight["position_rms_m"] for flight in flights[:2]] == stored
    robust = ["--preset", "robust", "--vary", "alpha_p=1.2", "--out", str(tmp_path / "new")]
    assert run(["sweep", "hover", *robust, "--jobs", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["flights"] == flights[2:]

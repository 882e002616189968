import json

import pytest
from simulated import ERROR

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.logs import read_flights


@pytest.fixture(autouse=True)
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.yaml").write_text("frame: ned\nwaypoints: [[0, 0, -2], [8, 0, -2]]\n")


@pytest.fixture
def as_json(capsys):
    def call(*words, status=0):
        assert run([*map(str, words), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return call


def test_sim_leaves_a_bag_a_report_and_parameters_that_fly_it_again(as_json, tmp_path):
    first = as_json(
        "sim", "short.yaml", "--alpha-p", 0.5, "--seed", 3, "--scenario", "wind", "--out", "out"
    )
    assert first["completed"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "bag",
        "flown",
        "report.html",
        "gains.yaml",
        "parameters.yaml",
    }
    assert "auto_start: false" in (tmp_path / "out" / "parameters.yaml").read_text()
    again = as_json("sim", "--params", "out/parameters.yaml", "--out", "out")
    assert again["bag"] != first["bag"]
    assert again[ERROR] == first[ERROR]


def test_a_completed_flight_that_does_not_hold_its_yaw_says_so(tmp_path, capsys):
    (tmp_path / "yaw.params").write_text("MC_YAWRATE_P,0.02\nMC_YAWRATE_I,0.2\nMC_YAW_P,6")
    flight = ["sim", "hover", "--level", "position", "--px4-params", "yaw.params", "--json"]
    assert run(flight) == 0
    printed = capsys.readouterr()
    assert "Flight completed, with warnings.\n  Tracking: Yaw was not tracked" in printed.err
    assert json.loads(printed.out)["warnings"][0].startswith("Tracking: Yaw was not tracked")


def test_a_flight_that_fails_still_prints_its_figures(as_json):
    result = as_json("sim", "short.yaml", "--fault", "pilot-takeover@6", status=1)
    assert not result["completed"]
    assert result["position_rms_m"] > 0.0


def test_learned_gains_start_the_next_flight(as_json):
    first = as_json("sim", "--preset", "robust", "--alpha-p", 0.1)
    second = as_json("sim", "--params", first["gains"])
    time_s, attitude_p = read_flights(second["bag"])[0].gains["attitude/p/x/total"]
    assert attitude_p[time_s < second["window_s"][0] + 1.0][-1] > 7.0  # the fixed gain is 0.65
    assert second["position_max_m"] < first["position_max_m"]


def test_exported_gains_fly_without_adaptation(as_json):
    learned = as_json("sim", "--alpha-p", 0.3, "--duration", 120)
    as_json("export", learned["bag"], "--out", "learned.params")
    tuned = as_json("sim", "--no-adapt", "--px4-params", "learned.params")
    assert tuned[ERROR] <= 1.2 * as_json("sim", "--no-adapt")[ERROR]


@pytest.mark.parametrize("level", ["torque", "position"])
def test_replay_reproduces_a_flight_and_notices_a_change(as_json, level):
    faults = ("--fault", "estimator-reset@5", "--fault", "link-gap@6", "--fault", "mission-dies@9")
    law = ("--preset", "robust", "--level", level, "--alpha-p", 0.5)
    bag = as_json("sim", "short.yaml", *law, *faults, status=1)["bag"]
    replayed = as_json("replay", bag)
    assert replayed["reproduced"]
    position_loop = replayed["nodes"]["/adaptive_autopilot/position_loop"]
    assert (
        position_loop["gains"]["velocity/p/x/theta"]
        == read_flights(bag)[0].gains["velocity/p/x/theta"].values[-1]
        > 0
    )
    changed = as_json("replay", bag, "--set", "adaptation.velocity.p0=0.1")
    assert changed["nodes"]["/adaptive_autopilot/position_loop"]["gain_difference"] > 0.01


def test_compare_flies_fixed_and_adaptive_at_each_alpha(as_json, tmp_path):
    result = as_json("compare", "short.yaml", "--airframe", "jmavsim")
    cases = {(flight["alpha_p"], flight["adaptive"]): flight for flight in result["flights"]}
    assert list(cases) == [(1.0, False), (1.0, True), (0.3, False), (0.3, True)]
    assert cases[0.3, True]["position_rms_m"] < cases[0.3, False]["position_rms_m"]
    assert (tmp_path / result["report"]).stat().st_size > 100_000


def test_compare_completes_the_papers_flights_and_marks_the_harder_case(as_json):
    flights = as_json("compare", "short.yaml")["flights"]
    papers = [flight for flight in flights if flight["link_ms"] == 0]
    assert [flight["airframe"] for flight in papers] == ["jmavsim"] * 4 + ["x500_real"] * 6
    assert all(flight["completed"] for flight in papers)
    assert [flight["airframe"] for flight in flights[10:]] == ["x500"] * 2


def test_check_reviews_parameters_without_ros(as_json, tmp_path):
    (tmp_path / "bad.params").write_text("1\t1\tCOM_OBL_RC_ACT\t7\t6\n1\t1\tMPC_XY_P\t0.95\t9\n")
    findings = as_json("check", "--offline", "--px4-params", "bad.params", status=1)["findings"]
    assert "COM_OBL_RC_ACT" in [
        finding["name"] for finding in findings if finding["severity"] == "error"
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "COMMAND"),
        ("sim --alpha-p 0", "must be above 0"),
        ("sim --alpha-p nan", "alpha_p"),
        ("sim --preset papr", "paper"),
        ("sim --airframe x50", "x500"),
        ("sim --set hover_thrust=0.5 --airframe x50", "x500"),
        ("sim --scenario gale", "scenario"),
        ("sim --fault link-gap", "link-gap@20"),
        ("sim --set alpha=1", "alpha_p"),
        ("sim --params none.yaml", "none.yaml"),
        ("sim --set safety.max_height_m=2", "max_height_m"),
        ("sim --out short.yaml", "short.yaml"),
        ("sim --level torque --set px4.release=1.14", "no thrust and torque"),
        ("sim --alpha 1", "unrecognized"),
        ("sweep --vary alpha_p=1 --check", "--check (see `adaptive-autopilot sweep --help`)"),
        ("sim nowhere.plan", "nowhere.plan"),
        ("compare --alpha-p 1 x", "alpha_p"),
        ("fly --vehicle px4 --level torque", "allow_torque"),
        ("fly --vehicle px4 --fault link-gap@3", "built-in"),
        ("fly --namespace a-b", "ROS name"),
        ("replay short.yaml", "short.yaml"),
        ("sweep --vary alpha_p=1:2", "LOW:HIGH:COUNT"),
        ("sweep --vary alpha=1,2", "alpha_p"),
        ("sweep --vary alpha_p=1 --seeds 0", "whole number"),
        ("tune --no-adapt", "nothing to tune"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(words, cause, capsys, tmp_path):
    assert run(words.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    (line,) = printed.err.splitlines()
    assert cause in line
    assert not (tmp_path / "flights").exists()

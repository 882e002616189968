import json
from pathlib import Path

import pytest

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.settings.on_board import OnBoard
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.settings.sources import announced, user_layers

X500 = Path(__file__).parents[2] / "config" / "x500.yaml"
OWN = "MC_ROLLRATE_P 0.08\nMC_PITCHRAT_P 0.08\nMPC_THR_HOVER 0.35\nMPC_TILTMAX_AIR 35\n"


@pytest.fixture
def flown(tmp_path, monkeypatch, capsys):
    """Return the settings and what was printed, for the owner's parameters and a file of ours."""
    monkeypatch.chdir(tmp_path)
    Path("own.params").write_text(OWN)

    def fly(values, **flags):
        Path("ours.yaml").write_text(json.dumps({"/**": {"ros__parameters": values}}))
        layers = announced(user_layers("own.params", ["ours.yaml"], flags), real_px4=True)
        return resolve(*layers), capsys.readouterr().err

    return fly


def test_an_earlier_flights_gains_do_not_replace_px4s(flown):
    settings, printed = flown({"gains.rate.p": [0.15, 0.15, 0.2], "px4.alpha_p": 0.3})
    assert settings.vector("gains.rate.p")[0] == 0.08
    assert settings.number("px4.alpha_p") == 1.0
    conflict = "gains.rate.p is [0.15, 0.15, 0.2] in ours.yaml, but [0.08, 0.15, 0.2] in own.params"
    assert f"warning: {conflict}; PX4's value is used" in printed


def test_a_value_that_agrees_is_no_conflict(flown):
    assert "hover_thrust is" not in flown({"hover_thrust": 0.3499999940395355})[1]


@pytest.mark.parametrize(("ours", "limit"), [(25.0, 25.0), (45.0, 35.0)])
def test_a_file_may_lower_a_limit_but_not_raise_it(flown, ours, limit):
    settings, printed = flown({"limits.tilt_deg": ours})
    assert settings.number("limits.tilt_deg") == limit
    assert f"limits.tilt_deg is {ours:g} in ours.yaml, but 35 in own.params" in printed


def test_a_flag_holds_but_is_reported(flown):
    settings, printed = flown({"alpha_p": 1.0}, hover_thrust=0.4)
    assert settings.number("hover_thrust") == 0.4
    assert "hover_thrust is 0.4 in the command line, but 0.35 in own.params" in printed


def test_each_value_is_printed_under_its_source(flown):
    printed = flown({"hover_thrust": 0.5, "gains.position.p": 0.7}, level="position")[1]
    px4, ours, flags = printed.partition("Not given")[0].split("From ")[1:]
    assert px4.startswith("own.params:\n  hover_thrust: 0.35\n")
    assert ours == "ours.yaml:\n  gains.position.p: [0.7, 0.7, 0.7]\n"
    assert flags == "the command line:\n  level: position\n"
    assert "gains.attitude.p" in printed.partition("Not given")[2]


def test_check_reports_the_conflict_with_the_x500_file_and_the_misspelt_name(tmp_path, capsys):
    (tmp_path / "own.params").write_text(OWN)
    words = ["--px4-params", str(tmp_path / "own.params"), "--params", str(X500)]
    assert run(["check", "--offline", "--json", *words]) == 0
    misspelt, conflict = json.loads(capsys.readouterr().out)["warnings"]
    assert "MC_PITCHRAT_P is ignored; did you mean MC_PITCHRATE_P?" in misspelt
    assert f"hover_thrust is 0.5 in {X500}, but 0.35 in" in conflict


@pytest.mark.parametrize(
    "name",
    ["px4-v1.16/default_params.txt", "params/x500_v1.14.params", "params/race6_v1.13.params"],
)
def test_no_real_name_is_taken_for_a_misspelling(samples, tmp_path, name):
    assert OnBoard(str(samples / name), "1.16").warnings == []
    others = (each for each in read_px4_parameters(samples / name) if each.startswith("MPC_V"))
    rows = "".join(f"{each} 1\n" for each in others if each != "MPC_VELD_LP")
    (tmp_path / "few.params").write_text(f"MC_ROLL_P 6\n{rows}")
    assert OnBoard(str(tmp_path / "few.params"), "1.16").warnings == []

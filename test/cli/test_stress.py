import base64
import contextlib
import html
import io
import json
import re
import shlex

import pytest
from flying import environment
from simulated import settings_of

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.search.stress.invariants import HARD, SOFT, judge

LEG = "frame: ned\nwaypoints: [[0, 0, -2], [5, 2, -2]]\n"
# The paper's equations as printed are unstable, so there is always something to find.
HARMFUL = "--preset printed --level rates --flights 4 --seed 3 --shrink 1 --jobs 1"


def stress(words):
    """Return the exit status, and standard output and error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        return run(["stress", *shlex.split(words)]), out.getvalue(), err.getvalue()


def text_of(page):
    return html.unescape(re.sub("<[^>]*>", "", page))


def journal(folder):
    lines = (folder / "journal.jsonl").read_text().splitlines()[1:]
    return [json.loads(line) for line in lines if line.endswith("}")]


@pytest.fixture(scope="module")
def leg(tmp_path_factory):
    path = tmp_path_factory.mktemp("missions") / "a leg <i>.yaml"
    path.write_text(LEG)
    return shlex.quote(str(path))


@pytest.fixture(scope="module")
def search(leg, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stress")
    status, out, err = stress(f"{leg} {HARMFUL} --out {folder} --json")
    return folder, status, json.loads(out), err


def test_violations_give_status_1_one_json_object_and_a_summary(search):
    folder, status, result, err = search
    assert (status, result["flights"]) == (1, 4)
    assert "not-completed" in {each["invariant"] for each in result["violations"]}
    assert all(each["hard"] == (each["invariant"] in HARD) for each in result["violations"])
    assert json.loads((folder / "stress.json").read_text()) == result
    assert result["lost"] > result["saved"]
    assert "searching" in err
    assert result["violations"][0]["command"] in err


def test_each_command_reproduces_its_violation_and_holds_what_was_given(search):
    for each in search[2]["violations"]:
        settings = settings_of(each["command"])
        assert judge(settings).violations[each["invariant"]] == each["detail"]
        assert (settings.text("preset"), settings.text("level")) == ("printed", "rates")
        assert settings.text("mission.source").endswith("a leg <i>.yaml")


def test_a_command_runs_as_printed(search, tmp_path, capsys):
    first = search[2]["violations"][0]
    assert run([*shlex.split(first["command"])[1:], "--json", "--out", str(tmp_path)]) == 1
    wanted = {"invariant": first["invariant"], "detail": first["detail"]}
    assert wanted in json.loads(capsys.readouterr().out)["violations"]
    assert (tmp_path / "report.html").is_file()


def test_sim_check_passes_a_safe_hand_over_that_plain_sim_fails(leg, tmp_path, capsys):
    words = f"sim {leg} --no-adapt --fault pilot-takeover@6 --out {tmp_path} --check"
    assert run(shlex.split(words)) == 0
    printed = capsys.readouterr().out
    assert "Flight not completed" in printed
    assert "No violation" in printed


def test_sim_check_never_passes_a_crash(tmp_path, capsys):
    words = f"sim hover --disturbance weak-motor:4@8 --out {tmp_path} --check"
    assert run(shlex.split(words)) == 1
    printed = capsys.readouterr().out
    assert "Failed, as it does with the fixed gains: the vehicle hit the ground" in printed
    assert "No violation" not in printed


def test_the_first_case_of_each_kind_is_simpler_than_it_was_drawn(search):
    entries = journal(search[0])
    drawn = {e["case"]["flight"]: e["result"] for e in entries if "shrink" not in e["case"]}
    shrunk = [entry for entry in entries if "shrink" in entry["case"]]
    kinds = {each["invariant"] for each in search[2]["violations"]}
    assert sorted(entry["case"]["shrink"] for entry in shrunk) == sorted(kinds)
    for entry in shrunk:
        assert set(entry["result"]["values"]) < set(drawn[entry["case"]["flight"]]["values"])


def test_the_report_lists_every_rule_and_plots_each_kind(search):
    page, found = (search[0] / "report.html").read_text(encoding="utf-8"), search[2]["violations"]
    pictures = re.findall(r'src="data:image/png;base64,([^"]+)"', page)
    assert len(pictures) == len({each["invariant"] for each in found})
    assert all(base64.b64decode(each).startswith(b"\x89PNG") for each in pictures)
    assert all(rule in text_of(page) for rule in (HARD | SOFT).values())
    assert all(each["command"] in text_of(page) for each in found)
    assert "<i>" not in page


def test_a_tune_that_cannot_fly_is_no_violation_but_is_shown_with_its_command(leg, tmp_path):
    flags = "--no-adapt --level torque --delay-ms 100 --airframe x500 --set vehicle.faults="
    status, out, err = stress(f"{leg} {flags} --flights 1 --jobs 1 --out {tmp_path} --json")
    (command,) = json.loads(out)["unflyable_commands"]
    assert status == 0
    assert "1 hit the ground" in err
    assert judge(settings_of(command)).unflyable
    assert command in text_of((tmp_path / "report.html").read_text(encoding="utf-8"))


def test_a_search_without_violations_gives_status_0_and_carries_on_where_it_stopped(leg, tmp_path):
    words = f"{leg} --no-adapt --airframe x500 --level rates --jobs 1 --out {tmp_path}"
    status, out, _ = stress(f"{words} --flights 2")
    assert status == 0
    assert "2 flights: 0 hard and 0 soft violations." in out
    path = tmp_path / "journal.jsonl"
    # If these two were flown again, the mark would be lost.
    marked = path.read_text().replace('"unflyable": false', '"unflyable": true') + '\n{"cas'
    path.write_text(marked)
    assert json.loads(stress(f"{words} --flights 3 --json")[1])["unflyable"] == 2
    assert [entry["case"]["flight"] for entry in journal(tmp_path)] == [0, 1, 2]
    status, _, err = stress(f"{words} --flights 3 --alpha-p 0.5")
    assert status == 2
    assert "other settings" in err


def test_a_sweep_does_not_carry_on_in_a_searchs_folder(leg, search, capsys):
    words = f"sweep {leg} --preset printed --level rates --vary alpha_p=1 --out {search[0]}"
    assert run(shlex.split(words)) == 2
    assert "other settings" in capsys.readouterr().err


def test_a_flag_overrides_a_parameter_file_in_the_command_too(leg, tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("/**:\n  ros__parameters: {adaptation.enabled: false, alpha_p: 0.9}\n")
    flags = f"--params {path} --set adaptation.enabled=true --flights 2 --shrink 0"
    result = json.loads(stress(f"{leg} {HARMFUL} {flags} --out {tmp_path / 'out'} --json")[1])
    settings = settings_of(result["violations"][0]["command"])
    assert (settings.flag("adaptation.enabled"), settings.number("alpha_p")) == (True, 0.9)


def test_dask_finds_the_same(leg, search, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        flags = f"--flights 2 --shrink 0 --dask {cluster.scheduler_address}"
        stress(f"{leg} {HARMFUL} {flags} --out {tmp_path}")
    flown = sorted(journal(tmp_path), key=lambda entry: entry["case"]["flight"])
    assert flown == journal(search[0])[:2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--flights 0", "--flights"),
        ("--shrink some", "--shrink"),
        ("no-such-mission", "no-such-mission"),
        ("--fault mission-stalls@3", "needs a time and a length"),
        ("--disturbance wnid", "wind"),
        ("hover --setpoints noisy", "external"),
    ],
)
def test_bad_input_is_refused_in_one_line_before_a_folder_is_made(tmp_path, words, cause):
    status, _, err = stress(f"{words} --out {tmp_path / 'out'}")
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err
    assert not (tmp_path / "out").exists()

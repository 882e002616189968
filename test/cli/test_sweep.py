import csv
import functools
import json
import signal
import subprocess
import time

import pytest
from flying import COMMAND, environment
from simulated import ERROR, summary

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.search.sweeps.axes import cases_of, parse_axis

GRID = [
    "sweep",
    "short.yaml",
    "--preset",
    "robust",
    "--vary",
    "alpha_p=0.5,1",
    "--vary",
    "p0_scale=0.1:10:2:log",
]


@pytest.fixture(autouse=True)
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    (tmp_path / "short.yaml").write_text("frame: ned\nwaypoints: [[0, 0, -1], [4, 0, -1]]\n")


def table(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def flights_in(folder):
    journal = folder / "journal.jsonl"
    return journal.read_text().count('"case"') if journal.exists() else 0


def test_ranges_and_random_draws():
    axes = [parse_axis("p0_scale", "0.01:100:5:log"), parse_axis("scenario", "wind,payload")]
    assert axes[0].values == (0.01, 0.1, 1.0, 10.0, 100.0)
    assert len(cases_of(axes, 0, range(3))) == 30
    draws = cases_of(axes, 200, range(1))
    assert draws == cases_of(axes, 200, range(1))
    assert 70 < sum(case["p0_scale"] < 1.0 for case in draws) < 130


def test_one_core_all_cores_and_dask_give_the_same_table(tmp_path):
    assert run([*GRID, "--jobs", "1", "--out", "one"]) == 0
    assert run([*GRID, "--out", "all"]) == 0
    assert table(tmp_path / "one") == table(tmp_path / "all")
    assert len({row[ERROR] for row in table(tmp_path / "one")}) == 4
    assert (tmp_path / "one" / "sweep.png").read_bytes().startswith(b"\x89PNG")
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert run([*GRID, "--dask", cluster.scheduler_address, "--out", "dask"]) == 0
    assert table(tmp_path / "dask") == table(tmp_path / "one")


def test_an_interrupted_sweep_keeps_its_flights_and_carries_on(tmp_path, capsys):
    words = ["sweep", "short.yaml", "--vary", "alpha_p=0.5:1:40", "--out", "out"]
    # A shell's background jobs ignore SIGINT, and their children would inherit that.
    interruptible = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    command = [*COMMAND, *words, "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=interruptible) as process:
        while flights_in(tmp_path / "out") < 2:
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert 2 <= len(table(tmp_path / "out")) < 40
    with (tmp_path / "out" / "journal.jsonl").open("a") as journal:
        journal.write('\n{"cas')
    assert run(words) == 0
    assert len(table(tmp_path / "out")) == flights_in(tmp_path / "out") == 40
    assert float(table(tmp_path / "out")[0][ERROR]) == summary("short.yaml", alpha_p=0.5)[ERROR]
    assert run([*words, "--level", "torque"]) == 2
    assert "other settings" in capsys.readouterr().err


def test_a_flight_that_cannot_be_flown_costs_no_other_and_its_text_stays_text(tmp_path):
    assert run(["sweep", "short.yaml", "--vary", "airframe=x500,=$x^$,sih", "--out", "out"]) == 0
    rows = {row["vehicle.airframe"]: row for row in table(tmp_path / "out")}
    assert rows["x500"]["completed"] == rows["sih"]["completed"] == "True"
    assert "no such airframe" in rows["'=$x^$"]["problem"]


def test_a_sweep_finds_the_delay_margin(capsys):
    words = ["--level", "torque", "--no-adapt", "--vary", "delay_ms=0,8,60", "--json"]
    assert run(["sweep", "short.yaml", *words]) == 0
    assert json.loads(capsys.readouterr().out)["limits"][0]["fails_at"] == 60


def test_tune_checks_on_unseen_seeds_and_writes_yaml(tmp_path, capsys):
    slow = ["--preset", "robust", "--set", "adaptation.velocity.p0=0.01", "--alpha-p", "0.4"]
    assert (
        run(
            ["tune", "short.yaml", *slow, "--trials", "8", "--seeds", "1", "--out", "out", "--json"]
        )
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["improved"]
    assert result["after"]["cost"] < result["before"]["cost"]
    assert (
        read_parameter_file(result["parameters"])["adaptation.velocity.p0"]
        == result["values"]["adaptation.velocity.p0"]
    )
    seeds = [
        json.loads(line)["case"]["vehicle.seed"]
        for line in (tmp_path / "out" / "journal.jsonl").read_text().splitlines()[2:]
    ]
    assert set(seeds[:16]) == {0}
    assert set(seeds[16:]) == {1, 2}


@pytest.mark.parametrize(
    ("values", "searched"),
    [
        ({"level": "position"}, ["position.p0", "velocity.p0"]),
        ({"adaptation.model.rcac": False}, ["model.sharpness"]),
        (
            {"preset": "paper", "adaptation.rate.enabled": False},
            ["position.p0", "velocity.p0", "attitude.p0"],
        ),
    ],
)
def test_tune_searches_only_what_the_law_uses(tmp_path, capsys, values, searched):
    options = [f"--set={name}={value}" for name, value in values.items()]
    run(["tune", "hover", *options, "--trials=1", "--seeds=1", "--json", f"--out={tmp_path}"])
    found = json.loads(capsys.readouterr().out)["values"]
    assert list(found) == [f"adaptation.{name}" for name in searched]

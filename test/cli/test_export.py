import json

import pytest
from synthetic_logs import own_messages, write_bag

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.identify.tune import Tune
from adaptive_autopilot.messages import Event, Phase
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.px4.parameter_files import read_px4_parameters


@pytest.fixture
def bag(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(total, **options):
        def gains(t):
            return {"attitude/p/x/total": total(t), "attitude/p/x/theta": total(t) - 1.95}

        phases, settings = ((30, Phase.MISSION),), {"alpha_p": 0.3}
        messages = own_messages(phases, 10, settings=settings, gains=total and gains, **options)
        return str(write_bag(tmp_path / "hop", messages))

    return write


def test_settled_gains_are_written_with_a_before_and_after_table(bag, tmp_path, capsys):
    log = bag(lambda t: 7.0)
    assert run(["export", log]) == 0
    assert read_px4_parameters(tmp_path / "hop.params")["MC_ROLL_P"] == 7
    table = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["MC_ROLL_P", "1.95", "7"] in table
    assert run(["export", log]) == 2
    assert run(["export", log, "--overwrite"]) == 0


def test_unsettled_gains_are_refused_unless_allowed(bag, tmp_path, capsys):
    log = bag(lambda t: 2 + t / 5)
    assert run(["export", log, "--json"]) == 1
    output = capsys.readouterr()
    assert json.loads(output.out)["exported"] is False
    assert "attitude/p/x" in output.err
    assert not (tmp_path / "hop.params").exists()
    assert run(["export", log, "--allow-unsettled"]) == 0


def test_unsettled_gains_may_start_the_next_flight(bag, tmp_path):
    assert run(["export", bag(lambda t: 1.95 + t / 5), "--gains", "next.yaml"]) == 0
    theta0 = read_parameter_file(tmp_path / "next.yaml")["adaptation.attitude.theta0.p"]
    assert theta0 == pytest.approx((29.8 / 5, 0, 0))
    assert not (tmp_path / "hop.params").exists()


def test_the_gains_of_a_crash_are_always_refused(bag, tmp_path, capsys):
    log = bag(lambda t: 7.0, events={29.0: Event("crashed")})
    assert run(["export", log, "--allow-unsettled", "--gains", "a.yaml", "--out", "a.params"]) == 1
    assert "crashed" in capsys.readouterr().err
    assert not list(tmp_path.glob("a.*"))


@pytest.mark.parametrize(
    ("options", "cause"), [([], "nothing was learned"), (["--flight", "2"], "from 1 to 1")]
)
def test_a_log_without_the_gains_asked_for_is_bad_input(bag, capsys, options, cause):
    assert run(["export", bag(None), *options]) == 2
    assert cause in capsys.readouterr().err


def test_a_flight_at_level_position_is_not_told_to_fly_longer(tmp_path, capsys):
    assert run(["sim", "hover", "--level", "position", "--out", str(tmp_path / "hop")]) == 0
    assert run(["export", str(tmp_path / "hop"), "--out", str(tmp_path / "a.params")]) == 1
    assert capsys.readouterr().err.endswith("so fly at level rates\n")


def test_the_gains_that_px4_had_are_written_beside_the_new_ones(bag, tmp_path):
    assert run(["export", bag(lambda t: 7.0), "--out", "new.params"]) == 0
    assert read_px4_parameters(tmp_path / "new.restore.params")["MC_ROLL_P"] == 6.5


def test_an_aircrafts_gains_are_never_taken_to_be_the_defaults(bag, tmp_path, capsys):
    log = bag(lambda t: 7.0, truth=False)
    assert run(["export", log]) == 1
    assert "--px4-params" in capsys.readouterr().err
    assert run(["export", log, "--gains", "next.yaml"]) == 0

    def given(**changed):
        px4 = Tune.told(Settings({})).flown() | changed
        (tmp_path / "px4.txt").write_text("".join(f"{k} {v}\n" for k, v in px4.items()))
        return run(["export", log, "--px4-params", "px4.txt"])

    assert given(MC_ROLLRATE_K=2) == 1
    assert "assumed other rate gains" in capsys.readouterr().err
    assert not list(tmp_path.glob("*.params"))
    assert (
        given(
            MC_ROLL_P=5,
            MC_ROLLRATE_K=0.5,
            MC_ROLLRATE_P=0.3,
            MC_ROLLRATE_I=0.4,
            MC_ROLLRATE_D=0.006,
        )
        == 0
    )
    restore = read_px4_parameters(tmp_path / "hop.restore.params")
    assert (restore["MC_ROLL_P"], restore["MC_ROLLRATE_K"], restore["MC_ROLLRATE_P"]) == (
        5,
        0.5,
        0.3,
    )

import io
import json
import math
import signal

import pytest
from mavlink_vehicle import Vehicle

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.px4 import mavlink_parameters, mavlink_session, mavlink_writing

OLD = {"MPC_XY_P": 0.3, "MC_ROLL_P": 2.0, "MC_ROLLRATE_P": 0.05, "MC_YAW_P": 2.8}
NEW = {"MPC_XY_P": 1.2, "MC_ROLL_P": 6.0, "MC_ROLLRATE_P": 0.14, "MC_YAW_P": 2.8}


@pytest.fixture
def gains(tmp_path):
    path = tmp_path / "gains.params"
    path.write_text("".join(f"1\t1\t{name}\t{value}\t9\n" for name, value in NEW.items()))
    return path


@pytest.fixture
def apply(gains, capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def apply(vehicle, *flags, consent="--yes"):
        with vehicle.on_udp() as link:
            status = run(["apply", str(gains), "--link", link, "--json", *flags, *consent.split()])
        output = capsys.readouterr()
        return json.loads(output.out or "{}") | {"status": status, "printed": output.err}

    return apply


def test_the_changes_are_shown_written_from_the_inside_out_saved_and_undone(apply):
    vehicle = Vehicle(OLD)
    result = apply(vehicle)
    assert (result["status"], vehicle.saved) == (0, NEW)
    assert ["MC_ROLL_P", "2", "6"] in [line.split() for line in result["printed"].splitlines()]
    written = [each.param_id for each in vehicle.of_kind("PARAM_SET")]
    assert written == ["MC_ROLLRATE_P", "MC_ROLL_P", "MPC_XY_P"]
    assert apply(vehicle)["parameters"] == []
    assert (apply(vehicle, "--undo")["status"], vehicle.saved) == (0, OLD)


@pytest.mark.parametrize(("typed", "values"), [("y\n", NEW), ("\n", OLD), ("", OLD)])
def test_nothing_is_written_without_consent(apply, monkeypatch, typed, values):
    vehicle, terminal = Vehicle(OLD), io.StringIO(typed)
    monkeypatch.setattr("sys.stdin", terminal)
    assert apply(vehicle, consent="")["status"] == 2
    terminal.isatty = lambda: True
    apply(vehicle, consent="")
    assert vehicle.values == values


def test_an_armed_vehicle_is_refused(apply):
    vehicle = Vehicle(OLD)
    vehicle.armed = True
    result = apply(vehicle)
    assert (result["status"], vehicle.of_kind("PARAM_SET")) == (1, [])
    assert "armed" in result["reason"]


def test_writing_stops_at_once_when_the_vehicle_is_armed_meanwhile(apply):
    vehicle = Vehicle(OLD)
    vehicle.arms_after_writes = 1
    assert apply(vehicle)["reason"].startswith("DO NOT FLY")
    assert len(vehicle.of_kind("PARAM_SET")) == 1


def test_a_value_that_px4_does_not_take_restores_the_others(apply):
    vehicle = Vehicle(OLD)
    vehicle.stuck = ("MPC_XY_P",)
    assert "PX4 keeps MPC_XY_P at 0.3" in apply(vehicle)["reason"]
    assert vehicle.values == vehicle.saved == OLD


def test_a_link_that_is_cut_at_any_point_leaves_the_old_gains_or_the_way_back(
    apply, gains, monkeypatch
):
    whole, outcomes = Vehicle(OLD), set()
    apply(whole)
    for count in range(1, len(whole.heard)):
        gains.with_name("gains.undo.params").unlink(missing_ok=True)
        vehicle = Vehicle(OLD)
        vehicle.cut_after_messages = count
        with monkeypatch.context() as hurry:
            hurry.setattr(mavlink_session, "HEARTBEAT_WAIT_S", 0.3)
            hurry.setattr(mavlink_parameters, "_RETRY_S", 0.03)
            hurry.setattr(mavlink_writing, "_SAVED_S", 0.1)
            result = apply(vehicle)
        assert result["status"] != 0
        outcomes.add(vehicle.values == OLD)
        if vehicle.values != OLD:
            assert "--undo" in result["reason"]
            vehicle.cut_after_messages = math.inf
            if count % 2:  # the owner tries again first
                assert apply(vehicle)["applied"]
            assert apply(vehicle, "--undo")["applied"]
            assert vehicle.values == OLD
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("line", "cause"),
    [("CBRK_SUPPLY_CHK 894281", "not a multicopter gain"), ("MC_ROLL_P 0", "no multicopter flies")],
)
def test_only_gains_that_can_fly_are_written(apply, gains, line, cause):
    vehicle = Vehicle(OLD)
    gains.write_text(line + "\n")
    result = apply(vehicle)
    assert (result["status"], vehicle.heard) == (2, [])
    assert cause in result["printed"]

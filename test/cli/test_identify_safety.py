"""Gains from logs whose truth is known, judged on the true aircraft."""

import json
from dataclasses import replace

import numpy as np
import pytest
from probed_logs import Outcome, heavy_hover, roll_gains, rounds, trial
from probed_ulogs import STOCK, Hover, drawn_hover, true_margins, true_wobble, write_hover

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.sim.airframes import load_airframe

GAINS = {name: value for name, value in STOCK.items() if name.startswith(("MC_", "MPC_"))}


@pytest.fixture
def said(tmp_path, capsys):
    def said(*hovers, words=(), **options):
        logs = [write_hover(tmp_path / f"{n}.ulg", h, **options) for n, h in enumerate(hovers)]
        status = run(["identify", *map(str, (*logs, *words)), "--json"])
        output = capsys.readouterr()
        return json.loads(output.out) | {"status": status, "printed": output.err}

    return said


def changed(result):
    return [name for name, value in result["parameters"].items() if value != result["flown"][name]]


def assert_true_model(axis, effectiveness=80.0, total_lag_s=0.054):
    assert (
        abs(axis["effectiveness"] - effectiveness)
        < 2 * axis["effectiveness_sd"]
        < 0.1 * effectiveness
    )
    assert abs(axis["total_lag_s"] - total_lag_s) < 2 * axis["total_lag_s_sd"] < 0.1 * total_lag_s


def test_a_rigid_frame_gets_one_step_of_what_was_probed_and_a_way_back(said, tmp_path):
    outer = {f"MPC_{a}_{b}": 1.5 for a in ("XY", "Z") for b in ("P", "VEL_P_ACC", "VEL_I_ACC")}
    outer |= {"MPC_XY_VEL_D_ACC": 0.2, "MPC_Z_VEL_D_ACC": 0.0}
    hover = Hover(probed=(True, True, False), parameters=outer)
    result = said(hover, words=("--out", tmp_path / "out"))
    gains, restore = (read_px4_parameters(result["files"][key]) for key in ("gains", "restore"))
    assert (result["status"], result["identified"], result["fly_again"]) == (0, True, True)
    assert "fly again and repeat" in result["printed"]
    assert_true_model(result["roll"])
    assert result["roll"]["resonances"] == []
    assert (gains["MC_ROLLRATE_P"], gains["MC_ROLLRATE_D"]) == pytest.approx((0.225, 0.0045))
    assert roll_gains(result["goal"])["P"] > 0.4
    assert true_wobble(hover, gains) < 0.7 * true_wobble(hover)
    assert restore == GAINS | outer

    assert result["yaw"] is result["thrust"] is result["margins"]["designed"]["rate"]["yaw"] is None
    assert "excited yaw" in result["reasons"]["yaw"]
    assert result["unchanged"]["position"]["x"] == "thrust was not identified"
    assert all(name.startswith(("MC_ROLL", "MC_PITCH")) for name in gains)
    assert "assumed: yaw, thrust" in (tmp_path / "out/airframe.yaml").read_text()
    assert load_airframe(result["files"]["airframe"]).effectiveness()[0] == pytest.approx(80, 0.05)
    assert "The margins cover the measured band" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize("hertz", [12.0, 20.0])
def test_a_bending_frame_keeps_the_margins_that_are_stated(said, hertz):
    hover = Hover(mode=(hertz, 0.7, 0.03))
    result = said(hover)
    (resonance,) = result["roll"]["resonances"]
    assert list(resonance.values()) == pytest.approx([hertz, 0.03, 0.7], rel=0.15)
    assert_true_model(result["roll"])
    assert result["roll"]["band_hz"][1] > hertz
    gains, stated = result["parameters"], result["margins"]["designed"]["rate"]["roll"]
    stable, distance = true_margins(hover, gains)
    assert stable
    assert 0.4 <= stated["distance"] <= distance
    louder = gains["MC_ROLLRATE_K"] * 10 ** (0.95 * stated["gain_db"] / 20)
    assert true_margins(hover, gains | {"MC_ROLLRATE_K": louder, "MC_ROLL_P": 0.1})[0]


@pytest.mark.parametrize(
    "hover",
    [
        Hover((130, 130, 25), 0.04, 0.002, (11.0, -0.11, 0.017), probe="sticks", noise=0.047),
        Hover((65, 65, 15), 0.039, 0.007, (13.3, 0.3, 0.01), probe="sticks", dropout_every_s=3),
        Hover((150, 150, 25), 0.024, 0.006, (31.0, 0.5, 0.036), logged_hz=50),
    ],
    ids=["sticks", "sticks and dropouts", "beyond the log's rate"],
)
def test_a_resonance_that_nothing_probed_holds_the_step_back(said, hover):
    result, blind = said(hover), {"MC_ROLLRATE_K": 1.5}
    assert result["roll"]["band_hz"][1] < hover.mode[0]
    assert true_margins(hover, blind)[1] < 0.35
    assert not Outcome(hover, gains=result["parameters"]).unsafe()
    assert "Smaller step in rate (roll" in result["printed"]


@pytest.mark.parametrize("seed", [291, 382, 854])
def test_roll_and_pitch_together_show_a_resonance_that_one_of_them_hides(seed):
    outcome = trial(drawn_hover(seed))
    assert Outcome(outcome.hover, gains={"MC_ROLLRATE_K": 1.5, "MC_PITCHRATE_K": 1.5}).unsafe()
    assert outcome.gains["MC_ROLLRATE_P"] > 0.15
    assert not outcome.unsafe()


def test_a_loop_on_the_edge_of_oscillation_gets_no_gains(said):
    result = said(Hover((120, 120, 25), mode=(14.0, 1.0, 0.011)))
    assert "lower" in result["unchanged"]["rate"]["roll"]
    assert {name.startswith("MC_YAW") for name in changed(result)} == {True}


def test_logs_are_pooled_only_if_they_agree(said):
    other = Hover((100.0, 100.0, 25.0), seed=1)
    result = said(Hover(), other, Hover(seed=2))
    assert (result["status"], result["roll"]) == (1, None)
    assert "1.ulg differs from" in result["reason"].partition(",")[0]

    unprobed = replace(other, probed=(False, False, False))
    result = said(Hover(), Hover(parameters={"MC_ROLLRATE_P": 0.2}, seed=2), unprobed)
    assert "Left out: nothing probed" in result["notes"][0]
    assert_true_model(result["roll"])
    assert result["flown"]["MC_ROLLRATE_P"] == 0.2


@pytest.mark.parametrize(
    ("hover", "row"),
    [
        (Hover(parameters={"MC_ROLLRATE_K": 2.0}), ["MC_ROLLRATE_K", "2", "2"]),
        (Hover(changed={"MC_ROLLRATE_P": 0.3}), ["MC_ROLLRATE_P", "0.3"]),
    ],
    ids=["rate factor", "changed in flight"],
)
def test_before_is_what_flew(said, hover, row):
    result = said(hover)
    assert row in [line.split()[: len(row)] for line in result["printed"].splitlines()]
    assert result["flown"] == {name: hover.flown[name] for name in GAINS}
    before, after = roll_gains(hover.flown), roll_gains(result["parameters"])
    assert before["P"] <= after["P"] <= 1.5 * before["P"]
    stated = result["margins"]["flown"]["rate"]["roll"]["distance"]
    assert 0.85 < stated / true_margins(hover)[1] <= 1


def test_dropouts_are_cut_out(said):
    result = said(Hover(dropout_every_s=3.5))
    assert_true_model(result["roll"])
    assert "cut out around dropouts" in result["printed"]
    assert result["parameters"]["MC_ROLLRATE_P"] == pytest.approx(0.225)
    assert "dropouts" in said(Hover(dropout_every_s=0.36))["reason"]


def test_a_log_without_parameters_gives_a_model_and_asks_for_them(said, tmp_path):
    out = ("--out", tmp_path / "out", "--overwrite")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/gains.params").write_text("earlier")
    result = said(Hover(), words=out, logs_parameters=False)
    assert_true_model(result["roll"], total_lag_s=0.054 + 0.0056)  # with the gyro's filter
    assert result["parameters"] == result["flown"] == {}
    assert result["margins"]["flown"]["rate"]["roll"] is None
    assert "--px4-params" in result["unchanged"]["rate"]["roll"]
    assert not list((tmp_path / "out").glob("*.params"))

    roll = {name: value for name, value in STOCK.items() if name.startswith(("MC_ROLL", "IMU"))}
    (tmp_path / "px4.txt").write_text("".join(f"{k} {v}\n" for k, v in roll.items()))
    result = said(Hover(), words=("--px4-params", tmp_path / "px4.txt"), logs_parameters=False)
    assert result["parameters"]["MC_ROLLRATE_P"] == pytest.approx(0.225)
    assert "MC_PITCHRATE_P" in result["unchanged"]["rate"]["pitch"]


def test_a_notch_filter_is_in_the_loop_and_not_in_the_aircraft(said):
    hover = Hover(parameters={"IMU_GYRO_NF0_FRQ": 18.0, "IMU_GYRO_NF0_BW": 20.0})
    result = said(hover)
    assert_true_model(result["roll"])
    stated = result["margins"]["designed"]["rate"]["roll"]["distance"]
    assert 0.8 < stated / true_margins(hover, result["parameters"])[1] <= 1
    assert "IMU_GYRO_NF0_FRQ 18" in result["printed"]


def test_the_battery_scale_is_part_of_the_effectiveness(said):
    hover = Hover(parameters={"MC_BAT_SCALE_EN": 1}, battery_scale=1.25)
    assert_true_model(said(hover)["roll"], 100.0)
    unlogged = said(replace(hover, battery_scale=1.0))
    assert unlogged["parameters"] == {}
    assert "battery_status" in unlogged["unchanged"]["rate"]["roll"]


@pytest.mark.parametrize(
    ("limit", "airmode", "identified"), [(0.6, 0, True), (1, 1, False), (0, 0, False), (0, 1, True)]
)
def test_any_motor_at_a_limit_spoils_the_probe_unless_airmode_keeps_the_torque(
    said, limit, airmode, identified
):
    hover = Hover(parameters={"MC_AIRMODE": airmode})
    result = said(hover, last_of_eight_motors=limit)
    assert (result["roll"] is not None) == identified


def test_one_probed_axis_is_enough(said):
    result = said(Hover((60.0, 90.0, 20.0), probed=(False, True, False), probe="sines"))
    assert result["roll"] is None
    assert result["pitch"]["effectiveness"] == pytest.approx(90, rel=0.05)
    assert {name.startswith("MC_PITCH") for name in changed(result)} == {True}


@pytest.mark.parametrize("seed", [2001, 2003, 2004])
def test_drawn_frames_get_safe_gains(seed):
    outcome = trial(drawn_hover(seed))
    assert outcome.gains
    assert not outcome.unsafe()


def test_a_slow_frames_lag_is_within_its_stated_uncertainty():
    hover = replace(heavy_hover(2000), lag=0.186, delay=0.004, noise=0.28, probe="steps")
    ((_, share, _, deviations),) = trial(hover).errors()
    assert abs(share) < 0.15
    assert abs(deviations) < 2


def test_three_rounds_take_a_poor_tune_to_the_design():
    assert np.allclose(list(rounds(2000).values()), 1, atol=0.2)


@pytest.mark.parametrize(("name", "roll", "pitch"), [("a", 490, 370), ("b", 370, 360)])
def test_real_flights_give_roll_and_pitch_as_an_independent_fit_did(
    samples, capsys, name, roll, pitch
):
    assert run(["identify", str(samples / f"logs/s250_{name}.ulg.xz"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    for axis, gain in ((result["roll"], roll), (result["pitch"], pitch)):
        assert axis["effectiveness"] == pytest.approx(gain, rel=0.15)
        assert 0.08 < axis["total_lag_s"] < 0.105 + axis["total_lag_s_sd"]
    assert result["parameters"] == {}

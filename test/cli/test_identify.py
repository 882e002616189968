"""From a log to a model and gains: right within the stated standard deviations, or refused."""

import json
import lzma
from dataclasses import asdict, replace

import numpy as np
import pytest
from identification import trial
from pyulog import ULog
from simulated import ERROR, summary

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.identify.estimate import estimate, identify
from adaptive_autopilot.identify.evidence import CannotTell
from adaptive_autopilot.identify.from_bag import bag_evidence
from adaptive_autopilot.identify.loops import Response
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.px4.parameter_files import read_px4_parameters
from adaptive_autopilot.px4.parameter_map import to_settings
from adaptive_autopilot.settings.overrides import simulated, with_overrides
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.airframes import load_airframe
from adaptive_autopilot.sim.recording import record


def probed(bag, forced=(), **values):
    values = {"mission.source": "identify", "vehicle.airframe": "x500_real"} | values
    settings = with_overrides(simulated(resolve(values)), dict(forced))
    record(load_mission(values["mission.source"]), settings, bag)
    return bag


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return probed(tmp_path_factory.mktemp("probed") / "bag")


def said(capsys, *words):
    status = run(["identify", *map(str, words), "--json"])
    return status, json.loads(capsys.readouterr().out)


def assert_within_two_sigma(axis, effectiveness, total_lag_s):
    assert abs(axis["effectiveness"] - effectiveness) < 2 * axis["effectiveness_sd"]
    assert abs(axis["lag_s"] + axis["delay_s"] - total_lag_s) < 2 * axis["total_lag_s_sd"]
    assert axis["effectiveness"] == pytest.approx(effectiveness, rel=0.15)
    assert axis["lag_s"] + axis["delay_s"] == pytest.approx(total_lag_s, rel=0.15)


def test_the_probing_flight_gives_the_model_gains_that_fly_and_a_twin(bag, tmp_path, capsys):
    status, result = said(capsys, bag, "--out", tmp_path)
    frame = load_airframe("x500_real")
    assert (status, result["identified"], result["reason"]) == (0, True, None)
    for name, gain in zip(("roll", "pitch", "yaw"), frame.effectiveness(), strict=True):
        assert_within_two_sigma(result[name], gain, 0.059)
    assert result["hover_thrust"] == pytest.approx(frame.hover_command(), abs=0.01)
    assert result["drag"] == pytest.approx(0.25, abs=0.06)
    flown, designed = (
        [
            min(each["phase_deg"] / 45, each["gain_db"] / 6, 1)
            for loop in result["margins"][tune].values()
            for each in loop.values()
        ]
        for tune in ("flown", "designed")
    )
    # One step need not cure a loop that flew with too little margin.
    assert len(designed) == 12
    assert np.all(np.array(designed) >= flown)
    assert min(designed) > 1.2 * min(flown)
    assert (tmp_path / "report.html").read_text().count("<img") == 6

    fixed = {"adaptation.enabled": False, "vehicle.airframe": "x500_real"}
    tuned = fixed | to_settings(read_px4_parameters(tmp_path / "gains.params"))
    twin = summary(**tuned | {"vehicle.airframe": str(tmp_path / "airframe.yaml")})
    assert summary(**tuned)[ERROR] < 0.7 * summary(**fixed)[ERROR]
    assert twin[ERROR] == pytest.approx(summary(**tuned)[ERROR], rel=0.2)
    assert run(["identify", str(bag), "--out", str(tmp_path)]) == 2


@pytest.mark.parametrize("seed", [1000, 1019, 1025, 1068])
def test_drawn_airframes_are_identified_and_tuned(seed):
    outcome = trial(seed)
    assert outcome.refusal == ""
    assert all(
        abs(outcome.misses[f"roll {name}"][0]) < 0.15
        for name in ("effectiveness", "lag plus delay")
    )
    assert np.all(np.array(outcome.margins) >= (35, 4))
    assert np.all(np.array(outcome.probing) <= (40, 2, 20))
    assert outcome.designed["completed"]


def test_a_yaw_that_leads_is_identified_with_its_lead(tmp_path):
    frame = replace(load_airframe("x500_real"), yaw_lead_s=0.1)
    (tmp_path / "frame.yaml").write_text(json.dumps(asdict(frame)))
    yaw = identify(
        [probed(tmp_path / "bag", **{"vehicle.airframe": str(tmp_path / "frame.yaml")})]
    ).aircraft.yaw
    assert (yaw.effectiveness, yaw.lead) == pytest.approx((frame.effectiveness()[2], 0.1), rel=0.15)


def test_logs_of_two_aircraft_are_refused(bag, tmp_path):
    other = probed(tmp_path / "bag", **{"vehicle.airframe": "sih"})
    with pytest.raises(CannotTell):
        identify([bag, other])


def test_a_response_that_the_probe_did_not_cause_is_refused(bag):
    (evidence,) = bag_evidence(bag, None)
    channels = [replace(each, response=each.response[::-1]) for each in evidence.channels]
    with pytest.raises(CannotTell):
        estimate({"bag": [replace(evidence, channels=channels)]})


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"mission.source": "default", "preset": "robust"}, "fly the mission `identify`"),
        ({"mission.source": "hover", "level": "torque"}, "level rates"),
    ],
)
def test_an_uninformative_flight_is_refused_with_what_to_fly(tmp_path, capsys, values, words):
    status, result = said(capsys, probed(tmp_path / "bag", **values), "--out", tmp_path / "out")
    assert (status, result["identified"], result["roll"]) == (1, False, None)
    assert words in result["reason"]
    assert not (tmp_path / "out").exists()


def test_an_aircrafts_bag_needs_px4s_own_gains(tmp_path, capsys):
    aircraft = probed(tmp_path / "bag", {"filters.gyro_sample_hz": 2000.0})
    assert "--px4-params" in said(capsys, aircraft)[1]["reason"]
    (tmp_path / "px4.params").write_text("1\t1\tMC_ROLLRATE_P\t0.15\t9\n")
    assert said(capsys, aircraft, "--px4-params", tmp_path / "px4.params")[0] == 0


def test_an_aircrafts_bag_with_rate_gains_gives_a_model_but_no_defaults_as_flown(tmp_path, capsys):
    told = {"gains.rate.p": (0.12, 0.15, 0.2)}
    _, result = said(capsys, probed(tmp_path / "bag", {"filters.gyro_sample_hz": 2000.0}, **told))
    effectiveness = load_airframe("x500_real").effectiveness()[0]
    assert result["roll"]["effectiveness"] == pytest.approx(effectiveness, rel=0.15)
    assert result["parameters"] == result["flown"] == {}
    assert "--px4-params" in result["unchanged"]["attitude"]["roll"]


@pytest.mark.parametrize("words", [["missing.ulg"], ["text.ulg"], ["text.ulg", "--sharpness", "2"]])
def test_bad_input_is_no_refusal(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text.ulg").write_text("hello")
    assert run(["identify", *words]) == 2


def test_the_parameters_that_were_given_are_not_overwritten(bag, tmp_path):
    given = tmp_path / "restore.params"
    given.write_text("MC_ROLLRATE_P 0.15\n")
    words = ["--px4-params", str(given), "--out", str(tmp_path), "--overwrite"]
    assert run(["identify", str(bag), *words]) == 2
    assert run(["identify", "missing.ulg", *words]) == 2
    assert given.read_text() == "MC_ROLLRATE_P 0.15\n"


def test_px4s_autotune_log_gives_the_sih_quadrotor(samples, capsys):
    status, result = said(capsys, samples / "px4-v1.16" / "autotune.ulg.xz")
    assert status == 0
    # SIH's 50 ms motors are stepped by Euler's rule, which makes them 48 ms.
    for name, gain in (("roll", 113.1), ("pitch", 113.1), ("yaw", 13.33)):
        assert_within_two_sigma(result[name], gain, 0.048)
    assert result["thrust"] is None
    assert result["drag"] is None


@pytest.mark.parametrize(
    ("log", "words"),
    [("px4-v1.16/stock.ulg.xz", "no test signal excited"), ("failing/bench_test.ulg", "SDLOG")],
)
def test_an_ordinary_log_is_refused(samples, capsys, log, words):
    status, result = said(capsys, samples / log)
    assert status == 1
    assert words in result["reason"]


@pytest.mark.parametrize("every", [5, 12])
def test_slowly_logged_torque_is_right_or_refused(samples, tmp_path, capsys, every):
    with lzma.open(samples / "px4-v1.16" / "autotune.ulg.xz") as file:
        log = ULog(file)
    for topic in log.data_list:
        if topic.name in ("vehicle_torque_setpoint", "vehicle_angular_velocity"):
            topic.data = {name: values[::every] for name, values in topic.data.items()}
    log.write_ulog(str(tmp_path / "slow.ulg"))
    status, result = said(capsys, tmp_path / "slow.ulg")
    assert status == 1 or every == 5
    if status == 0:
        assert abs(result["roll"]["effectiveness"] - 113.1) < 2 * result["roll"]["effectiveness_sd"]
        assert abs(result["roll"]["total_lag_s"] - 0.048) < 2 * result["roll"]["total_lag_s_sd"]


def test_the_step_response_is_scipys():
    from scipy import signal

    omega, time_s = np.geomspace(0.01, 500, 300), np.linspace(0, 2, 50)
    system = signal.TransferFunction([36.0], [1.0, 5.0, 36.0])
    response = Response(omega, omega, signal.freqresp(system, omega)[1], None)
    assert response.step(time_s) == pytest.approx(signal.step(system, T=time_s)[1], abs=0.01)

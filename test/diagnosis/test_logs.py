"""What `report` and `identify` say about logs of faulty and of healthy aircraft."""

import json
import lzma

import numpy as np
import pytest
from synthetic_ulogs import flight_topics, write_ulog

from adaptive_autopilot.cli.main import run


@pytest.fixture
def reported(tmp_path, capsys):
    def reported(log):
        run(["report", str(log), "--json", "--out", str(tmp_path / "out")])
        result = json.loads(capsys.readouterr().out)
        return result["flights"][0] | {"page": (tmp_path / result["report"]).read_text("utf-8")}

    return reported


@pytest.mark.parametrize(
    ("log", "cause", "time_s", "words"),
    [
        ("flip_at_takeoff", "flip-at-take-off", 3.5, "order"),
        ("motor_out", "motor-failure", 15.0, "motor 1 of 6"),
        ("yaw_imbalance", "yaw-imbalance", None, "MPC_THR_HOVER"),
        ("toilet_bowl", "heading-error", None, "compass"),
        ("sinks_at_speed", "height-loss", None, "10"),
    ],
)
def test_the_first_cause_is_named(samples, reported, log, cause, time_s, words):
    result = reported(samples / "faults" / f"{log}.ulg")
    first = result["faults"][0]
    assert (first["name"], first["follows"]) == (cause, None)
    assert time_s is None or first["time_s"] == pytest.approx(time_s, abs=0.6)
    assert words in json.dumps(result["faults"])
    assert "Tuning will not help" in result["page"]


def test_a_crash_without_a_thrust_setpoint_is_a_flight(samples, reported):
    assert reported(samples / "faults" / "direct_actuator_crash.ulg")["crashed"]


@pytest.mark.parametrize("log", ["logs/s250_a", "logs/s250_b", "px4-v1.16/stock"])
def test_a_healthy_log_has_no_fault(samples, reported, tmp_path, log):
    (tmp_path / "a.ulg").write_bytes(lzma.decompress((samples / f"{log}.ulg.xz").read_bytes()))
    assert [
        each for each in reported(tmp_path / "a.ulg")["faults"] if each["severity"] != "info"
    ] == []


TIME_S = np.arange(0, 30, 0.2)
ONES, LATE = np.ones(len(TIME_S)), (TIME_S > 12) & (TIME_S < 22)
SENSORS = {
    "battery-collapse": lambda late: (
        "battery_status",
        {"float voltage_v": 15.8 - 4.0 * late, "uint8_t cell_count": 4 * ONES},
    ),
    "gps-loss": lambda late: (
        "vehicle_gps_position",
        {"uint8_t fix_type": 3 - 2 * late, "float eph": ONES, "uint8_t satellites_used": 14 * ONES},
    ),
    "estimator-innovations": lambda late: (
        "estimator_status",
        {f"float {n}_test_ratio": 0.2 + 2.0 * late for n in ("hdg", "vel", "pos", "hgt")},
    ),
    "estimator-resets": lambda late: (
        "vehicle_odometry",
        {"uint8_t reset_counter": np.cumsum(late) // 12},
    ),
}


@pytest.mark.parametrize("name", SENSORS)
@pytest.mark.parametrize("is_faulty", [True, False])
def test_a_failing_battery_or_estimator_is_named(tmp_path, reported, name, is_faulty):
    topic, fields = SENSORS[name](LATE * is_faulty)
    log = write_ulog(tmp_path / "a.ulg", flight_topics() | {topic: (TIME_S, fields)}, {})
    found = reported(log)["faults"]
    assert [each["name"] for each in found] == [name] * is_faulty
    assert all(12 <= each["time_s"] < 15 for each in found)


def test_the_error_against_the_truth_stands_beside_that_against_the_estimate(tmp_path, reported):
    topics = flight_topics(held=lambda t: t > 0, mode=2)
    time_s, estimate = topics["vehicle_local_position"]
    drifted = estimate | {"float y": 0.6 * (time_s > 15)}
    topics["vehicle_local_position_groundtruth"] = (time_s, drifted)
    result = reported(write_ulog(tmp_path / "a.ulg", topics, {}))
    assert result["position_rms_m"] == result["position_rms_estimate_m"] < 0.03
    assert result["position_rms_truth_m"] == pytest.approx(0.6 * 0.5**0.5, rel=0.1)

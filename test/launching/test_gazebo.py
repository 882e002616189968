"""`sitl.launch.py` with real Gazebo, PX4 and agent. `pytest -s` shows the figures."""

import time

import numpy as np
import pytest
import yaml
from flying import event_names, needs_ros
from real_px4 import (
    MOST_IMU_LOST,
    Launch,
    console,
    detuned,
    needs_gazebo,
    needs_launch,
    needs_px4,
    ulog_in,
)

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs import read_flights

pytestmark = [needs_ros, needs_px4, needs_launch, needs_gazebo]
ERROR, RATE = "position_rms_second_half_m", "rate_rms_rad_s"


def flown(folder, *arguments, meanwhile=lambda launch: None, **variables):
    """Fly until PX4 has had its IMU samples, and return the figures."""
    for attempt in range(3):
        with Launch(folder / str(attempt), *arguments, **variables) as launch:
            meanwhile(launch)
            result = launch.result()
            assert launch.processes() == {}
        figures = (f"{result[key]:.3f}" for key in ("duration_s", ERROR, RATE, "imu_lost"))
        print("\nFIGURES", folder.name, *figures, result["completed"], flush=True)
        if result["imu_lost"] <= MOST_IMU_LOST:
            assert result["status"] == (0 if result["completed"] else 1)
            assert "position error RMS" in launch.printed
            assert "does not match" not in launch.printed
            assert (launch.folder / "report.html").is_file()
            return result | {"folder": launch.folder}
    pytest.skip("this machine starves PX4 of IMU samples")


def pause(launch):
    launch.wait_for("lift-off")
    time.sleep(12)
    launch.pause(True)
    time.sleep(5)
    launch.pause(False)


def test_the_readmes_command_flies_alike_at_any_speed_and_through_a_pause(tmp_path):
    ways = {"full": {}, "half": {"PX4_SIM_SPEED_FACTOR": 0.5}}
    errors = {}
    for name, way in ways.items():
        results = [flown(tmp_path / f"{name}{n}", "alpha_p:=0.3", **way) for n in range(5)]
        assert all(result["completed"] for result in results)
        errors[name] = np.mean([result[ERROR] for result in results])
    paused = flown(tmp_path / "paused", "alpha_p:=0.3", meanwhile=pause)
    assert paused["completed"]
    assert paused["link_longest_gap_ms"] < 1000
    errors["paused"] = paused[ERROR]
    assert max(errors.values()) < 1.3 * min(errors.values())


@pytest.mark.parametrize("level", ["torque", "rates", "position"])
def test_the_papers_experiment(tmp_path, level):
    def fly(alpha_p, adapt):
        on_board, values = detuned(level, alpha_p)
        path = tmp_path / f"{alpha_p}.yaml"
        path.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
        variables = {f"PX4_PARAM_{name}": value for name, value in on_board.items()}
        arguments = (f"level:={level}", f"params:={path}", f"adapt:={adapt}")
        return flown(tmp_path / f"{level}-{alpha_p}-{adapt}", *arguments, **variables)

    stock, adaptive = fly(1.0, False), fly(1.0, True)
    slow, recovered = fly(0.3, False), fly(0.3, True)
    assert stock["completed"]
    assert adaptive["completed"]
    assert recovered["completed"]
    assert adaptive[ERROR] < 1.1 * stock[ERROR]
    assert recovered[ERROR] < 0.5 * slow[ERROR]


def test_adaptation_does_no_harm_in_the_windy_world(tmp_path):
    stock, adaptive = (
        flown(tmp_path / f"windy-{adapt}", "world:=windy", f"adapt:={adapt}")
        for adapt in (False, True)
    )
    assert adaptive["completed"]
    assert adaptive[ERROR] < 1.1 * stock[ERROR]


@pytest.mark.parametrize("level", ["torque", "rates", "position"])
def test_a_killed_loop_ends_in_a_landing_and_a_failed_launch(tmp_path, level):
    def kill(launch):
        launch.wait_for("lift-off")
        assert ": 0" in console("param", "show", "NAV_DLL_ACT")
        time.sleep(8)
        launch.kill("adaptive_autopilot/attitude_loop")

    result = flown(tmp_path / f"kill-{level}", f"level:={level}", meanwhile=kill)
    assert {"attitude-loop-dies", "handed-over", "disarmed"} <= set(event_names(result))
    assert not result["crashed"]
    truth = ulog_in(result["folder"]).get_dataset("vehicle_local_position_groundtruth").data
    assert truth["vz"].max() < 1.5


def test_a_weak_motor_is_named_in_flight_and_in_both_logs(tmp_path):
    result = flown(tmp_path / "weak", PX4_PARAM_SIM_GZ_EC_MAX1=830)  # of 1000 rad/s
    assert "weak-motor" in event_names(result)
    assert result["faults"][0]["name"] == "weak-motor"
    (flight,) = read_flights(max(result["folder"].glob("px4/log/*/*.ulg")))
    first = summarise(flight)["faults"][0]
    assert (first["name"], first["motor"]) == ("weak-motor", 1)


@pytest.mark.parametrize("victim", ["gz sim", "adaptive_autopilot/mission", "ros2 launch"])
def test_whatever_dies_nothing_is_left_behind(tmp_path, victim):
    with Launch(tmp_path) as launch:
        launch.wait_for("lift-off")
        time.sleep(3)
        launch.kill(victim)
        assert launch.process.wait(60) != 0
        deadline = time.monotonic() + 15
        while launch.processes():
            assert time.monotonic() < deadline, launch.processes()
            time.sleep(0.2)


def test_a_parameter_that_px4_lacks_ends_the_launch_with_its_name(tmp_path):
    with Launch(tmp_path, PX4_PARAM_NAV_DLL_AKT=0) as launch:
        assert launch.process.wait(60) == 1
    assert "PX4_PARAM_NAV_DLL_AKT is set" in launch.printed

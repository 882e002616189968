"""Users' nodes through `sitl.launch.py mission:=external`. `pytest -s` shows the figures."""

import sys
import time

import pytest
from flying import event_names, needs_ros
from real_px4 import (
    MOST_IMU_LOST,
    ON_BOARD,
    Launch,
    Sitl,
    imu_lost,
    needs_gazebo,
    needs_launch,
    needs_px4,
    ulog_in,
)
from users_node import (
    CIRCLE,
    PX4_EXAMPLE,
    REMAPS,
    VERSIONED,
    command,
    needs_px4_example,
    own_error,
    px4_msgs_variables,
    wait_until_armable,
)

pytestmark = [needs_ros, needs_px4, needs_launch, needs_gazebo]
STOCK = {
    **ON_BOARD["position"],
    **ON_BOARD["rates"],
    **{"MC_ROLL_P": 6.5, "MC_PITCH_P": 6.5, "MC_YAW_P": 2.8},
}


def through_us(folder, node, *arguments, meanwhile=lambda launch, user: None, **variables):
    with Launch(folder, "mission:=external", *arguments, **variables) as launch:
        launch.wait_for(": ready")
        wait_until_armable(lambda: "Ready for takeoff" in launch.printed)
        for _ in range(3):  # on a busy machine the one request can come before DDS has matched it
            user = launch.start(command(launch.folder, *node), folder / "user.txt")
            deadline = time.monotonic() + 12
            while ": armed" not in launch.printed and time.monotonic() < deadline:
                time.sleep(0.2)
            if ": armed" in launch.printed:
                break
            user.kill()
        launch.wait_for(": armed", 0)
        meanwhile(launch, user)
        result = launch.result(300)
    print("\nFIGURES", {k: v for k, v in result.items() if "rms" in k or k == "imu_lost"})
    if result["imu_lost"] > MOST_IMU_LOST:
        pytest.skip("this machine starves PX4 of IMU samples")
    return result


@needs_px4_example
def test_px4s_own_example_flies_from_arming_to_disarming(tmp_path):
    result = through_us(tmp_path, (PX4_EXAMPLE, *REMAPS, *VERSIONED))
    assert {"armed", "lift-off", "landing", "disarmed"} <= set(event_names(result))
    assert result["completed"]
    assert result["status"] == 0
    truth = ulog_in(tmp_path / "flight").get_dataset("vehicle_local_position_groundtruth").data
    assert truth["z"][0] - truth["z"].min() == pytest.approx(5.0, abs=0.7)


def test_the_circle_is_better_through_us_at_low_gains_than_on_stock_px4(tmp_path, px4_msgs):
    low = {f"PX4_PARAM_{name}": round(0.3 * value, 6) for name, value in STOCK.items()}
    assert through_us(tmp_path / "ours", (CIRCLE, *REMAPS), "alpha_p:=0.3", **low)["completed"]
    alone = tmp_path / "alone"
    with Sitl(alone, "position", airframe="x500") as sitl:
        wait_until_armable(lambda: "Ready for takeoff" in (alone / "px4.txt").read_text())
        user = sitl.start([sys.executable, CIRCLE], alone / "user.txt", **px4_msgs_variables())
        assert user.wait(300) == 0
    lost = imu_lost(sitl.ulog())
    print("\nFIGURES ours", own_error(tmp_path / "ours"), "alone", own_error(alone), lost)
    if lost > MOST_IMU_LOST:
        pytest.skip("this machine starves PX4 of IMU samples")
    assert own_error(tmp_path / "ours") < own_error(alone) < 1.0


def test_a_killed_node_ends_in_a_landing(tmp_path):
    def kill(launch, user):
        launch.wait_for("lift-off")
        time.sleep(14)
        user.kill()

    result = through_us(tmp_path, (CIRCLE, *REMAPS), meanwhile=kill)
    assert {"external-silent", "handed-over", "disarmed"} <= set(event_names(result))
    assert not result["crashed"]
    assert result["status"] == 1

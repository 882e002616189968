"""Real PX4 and the real agent on a throttled serial link. `pytest -s` shows the figures."""

import ast
import subprocess
import sys
import time

import numpy as np
import pytest
from companion import MAVLINK, Companion
from flying import environment, event_names, needs_ros
from real_px4 import console, needs_launch, needs_px4, ulog_in
from rosbags.highlevel import AnyReader

from adaptive_autopilot import messages as m

pytestmark = [needs_ros, needs_px4]


def last_link_finding(checked):
    return [finding for finding in checked["findings"] if not finding["name"].isupper()][-1]


@needs_launch
def test_the_default_mission_completes_at_921600_baud(tmp_path):
    with Companion(tmp_path) as companion:
        companion.launch("mission:=default")
        companion.hand_over()
        companion.wait_for("]: disarmed", 150)
        result = companion.result()
    keys = ("line", "duration_s", "position_rms_m", "rate_rms_rad_s", "imu_lost")
    print("\nFIGURES", {key: round(result[key], 3) for key in keys}, event_names(result))
    print([event["detail"] for event in result["events"] if event["name"] == "link-delay"])
    assert result["completed"]
    assert "link-delay" in companion.printed()
    assert "failed to terminate" not in companion.printed()


@pytest.mark.parametrize(
    ("baud", "fit"),
    [(3000000, True), (921600, True), (460800, False), (230400, False)],
)
def test_check_passes_only_a_link_that_is_fast_enough(tmp_path, baud, fit):
    with Companion(tmp_path, baud) as companion:
        companion.start_agent()
        checked = companion.check("--px4-params", MAVLINK, "--wait", 20)
    finding = last_link_finding(checked)
    causes = [each["cause"] for each in checked["findings"] if each["name"] in ("link", "delay")]
    print("\nFIGURES", baud, f"{companion.line_load():.2f}", causes, checked["round_trip"])
    assert checked["ready"] == fit
    assert fit or "baud" in finding["mend"]


def test_check_tells_a_late_agent_a_cut_cable_and_time_sync_apart(tmp_path):
    # At this speed a round trip of the time sync takes over 10 ms.
    with Companion(tmp_path, 38400, UXRCE_DDS_SYNCT=1) as companion:
        assert "no agent" in last_link_finding(companion.check("--wait", 0))["cause"]
        with companion.cut():
            companion.start_agent()
            assert last_link_finding(companion.check("--wait", 0))["name"] == "connection"
        finding = last_link_finding(companion.check("--wait", 30))
    assert finding["name"] == "time sync"
    assert "UXRCE_DDS_SYNCT to 0" in finding["mend"]


@needs_launch
@pytest.mark.parametrize("failure", ["cable", "agent"])
def test_a_lost_link_ends_in_px4s_hold_with_a_complete_bag(tmp_path, failure):
    with Companion(tmp_path) as companion:
        companion.launch("mission:=default")
        companion.hand_over()
        time.sleep(8)
        if failure == "agent":
            companion.kill("MicroXRCEAgent serial")
            companion.wait_for("The agent ended with status 137", 5)
        else:
            with companion.cut():
                time.sleep(6)
        companion.wait_for("]: link-loss", 5)
        time.sleep(15)  # the link is back, and must not bring offboard back
        console("commander", "land")
        companion.wait_for("]: disarmed")
        result = companion.result()
    log = ulog_in(tmp_path)
    status = log.get_dataset("vehicle_status").data
    (left,) = np.flatnonzero(np.diff((status["nav_state"] == m.NAV_OFFBOARD).astype(int)) == -1)
    truth = log.get_dataset("vehicle_local_position_groundtruth").data
    down = truth["z"][np.abs(truth["timestamp"] - (status["timestamp"][left + 1] + 2e6)) < 3e6]
    drop = np.max(down - np.minimum.accumulate(down))
    print(f"\nFIGURES {failure} lost {drop:.2f} m", event_names(result))
    assert status["nav_state"][left + 1] == m.NAV_HOLD
    assert drop < 1.0
    assert not result["crashed"]
    assert "disarmed" in event_names(result)
    with AnyReader([tmp_path / "flight" / "bag"]) as reader:
        assert sum(1 for _ in reader.messages()) == reader.message_count


def test_the_parameters_read_over_mavlink_are_the_ones_that_px4_logs(tmp_path):
    script = (
        "import sys; from adaptive_autopilot.settings.on_board import OnBoard; "
        "print(OnBoard(sys.argv[1], '1.16').px4)"
    )
    with Companion(tmp_path, MC_ROLLRATE_P=0.08, MPC_THR_HOVER=0.35) as companion:
        console("uxrce_dds_client", "stop")
        console("mavlink", "start", "-d", companion.px4_device, "-b", 921600, "-m", "minimal")
        links = (MAVLINK, "udpin:127.0.0.1:14550", f"serial:{companion.device}:921600")
        read = [
            ast.literal_eval(
                subprocess.check_output(
                    [*companion.enter, sys.executable, "-c", script, link],
                    env=environment(),
                    text=True,
                )
            )
            for link in links
        ]
    logged = ulog_in(tmp_path).initial_parameters
    set_after_boot = ("CAL_", "EKF2_MAG_DECL")  # by PX4 itself
    for values in read:
        assert (values["MC_ROLLRATE_P"], values["MPC_THR_HOVER"]) == (0.08, 0.35)
        shared = [name for name in logged if name in values and not name.startswith(set_after_boot)]
        assert len(shared) > 500
        assert [values[name] for name in shared] == pytest.approx([logged[name] for name in shared])

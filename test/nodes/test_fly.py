"""The real nodes over DDS with the built-in vehicle, in lockstep for the sake of busy machines."""

import json
import os
import resource
import signal
import subprocess
import time

import pytest
from flying import COMMAND, Flying, environment, event_names, is_running
from rosbags.highlevel import AnyReader
from simulated import ERROR, summary

from adaptive_autopilot.analysis.replay import replay
from adaptive_autopilot.launching import processes
from adaptive_autopilot.launching.graph import FLIGHT_NODES
from adaptive_autopilot.logs import read_flights

pytestmark = pytest.mark.usefixtures("px4_msgs")
FAST = ("--speed", 20)


@pytest.fixture
def short(tmp_path):
    path = tmp_path / "short.yaml"
    path.write_text("frame: ned\nwaypoints: [[0, 0, -2], [6, 0, -2]]\n")
    return path


def command(*words):
    return subprocess.run(
        [*COMMAND, *map(str, words)], env=environment(), capture_output=True, text=True
    )


def test_a_real_plan_is_flown_detuned_recorded_and_reported(tmp_path, samples):
    plan = samples / "plans" / "px4_mc_mission_box.plan"
    with Flying(tmp_path, plan, "--preset", "paper", "--alpha-p", 0.3, *FAST) as flying:
        flying.wait_for("lift-off")
        nodes = flying.nodes()
        result = flying.result()
    assert flying.process.returncode == 0
    assert event_names(result)[-4:] == ["landing", "touchdown", "disarmed", "mission-complete"]
    assert set(nodes) == {*FLIGHT_NODES, "vehicle"}
    assert not any(map(is_running, nodes.values()))
    assert "<html" in (tmp_path / result["report"]).read_text()
    assert result[ERROR] == pytest.approx(
        summary(str(plan), preset="paper", alpha_p=0.3)[ERROR], rel=0.1
    )

    at = "/adaptive_autopilot/recorded"
    with AnyReader([flying.bag]) as reader:
        last = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    assert last[f"{at}/from_px4/vehicle_status_v1"].arming_state == 1
    assert json.loads(last[f"{at}/parameters"].data)["parameters"]["alpha_p"] == 0.3
    assert {f"{at}/to_px4/vehicle_rates_setpoint", f"{at}/gains"} <= set(last)
    assert all(topic.startswith(at) for topic in last)


@pytest.mark.parametrize(
    ("level", "fault"),
    [
        ("torque", "attitude-loop-dies"),
        ("rates", "mission-dies"),
        ("position", "position-loop-dies"),
        ("rates", "link-loss"),
        ("torque", "nan-state"),
    ],
)
def test_a_fault_ends_in_a_landing(tmp_path, short, level, fault):
    with Flying(tmp_path, short, "--level", level, "--fault", f"{fault}@7", *FAST) as flying:
        result = flying.result()
    assert flying.process.returncode == 1
    assert fault in event_names(result)
    assert not result["crashed"]
    assert read_flights(flying.bag)[0].time_s[-1] > 8.0


def test_killing_the_identifier_changes_nothing_but_an_event(tmp_path):
    with Flying(tmp_path, "--alpha-p", 0.3, "--fault", "identifier-dies@16", *FAST) as flying:
        result = flying.result()
    warnings = [each["name"] for each in result["events"] if each["severity"] != "info"]
    assert (flying.process.returncode, warnings) == (0, ["identifier-silent"])
    assert "identified" in event_names(result)
    assert result["position_rms_m"] < 0.15
    for node in replay(flying.bag, {}).values():
        assert node.command_difference == node.gain_difference == 0.0


def test_two_namespaced_vehicles_share_one_domain(tmp_path, short, domain):
    glitches = ("--fault", "estimator-reset@6", "--fault", "link-gap@8", "--fault", "clock-jump@9")
    with (
        Flying(
            tmp_path / "a", short, "--namespace", "a", "--level", "torque", *glitches, "--speed", 3
        ) as a,
        Flying(
            tmp_path / "b",
            short,
            "--namespace",
            "b",
            "--level",
            "position",
            "--set",
            "px4.system_id=2",
            "--speed",
            3,
        ) as b,
    ):
        a.wait_for("lift-off")
        b.wait_for("lift-off")
        assert "disarmed" not in a.printed
        first, second = a.result(), b.result()
    assert first["completed"]
    assert second["completed"]
    assert {"estimator-reset", "link-gap", "clock-jump"} <= set(event_names(first)) - set(
        event_names(second)
    )


def test_two_demos_get_separate_domains_on_loopback_alone(tmp_path):
    with (
        Flying(tmp_path / "a", "hover", "--speed", 2) as a,
        Flying(tmp_path / "b", "hover", "--speed", 2) as b,
    ):
        ports = []
        for flying in (a, b):
            flying.wait_for("ready")
            bound = [address for pid in flying.nodes().values() for address in udp_addresses(pid)]
            assert {host for host, _ in bound} == {"0100007F"}
            ports.append({(port - 7400) // 250 for _, port in bound if 7400 <= port < 32768})
    assert len(ports[0]) == len(ports[1]) == 1
    assert ports[0] != ports[1]


def udp_addresses(pid):
    sockets = {os.readlink(entry.path) for entry in os.scandir(f"/proc/{pid}/fd")}
    with open(f"/proc/{pid}/net/udp") as table:
        rows = [line.split() for line in table][1:]
    local = (row[1].split(":") for row in rows if f"socket:[{row[9]}]" in sockets)
    return [(host, int(port, 16)) for host, port in local]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_ending_fly_in_flight_hands_over_and_leaves_no_process(tmp_path, number):
    with Flying(tmp_path, "hover", "--speed", 2) as flying:
        flying.wait_for("lift-off")
        time.sleep(1.0)
        nodes = flying.nodes().values()
        flying.process.send_signal(number)
        flying.process.wait(60)
        deadline = time.monotonic() + 120
        while any(map(is_running, nodes)):
            assert time.monotonic() < deadline
            time.sleep(0.1)
    assert [event.name for event in read_flights(flying.bag)[0].events][-2:] == [
        "shutdown",
        "handed-over",
    ]


def test_start_up_waits_for_a_slow_loop_and_a_slower_recorder(tmp_path, short):
    with Flying(tmp_path, short, *FAST) as flying:
        while not {"recorder", "attitude_loop"} <= (nodes := flying.nodes()).keys():
            assert flying.process.poll() is None, flying.printed
            time.sleep(0.01)
        for name in ("recorder", "attitude_loop"):
            os.kill(nodes[name], signal.SIGSTOP)
        for name in ("attitude_loop", "recorder"):
            time.sleep(4.0)
            printed = flying.printed
            os.kill(nodes[name], signal.SIGCONT)
        flying.wait_for("lift-off")
    assert "ready" not in printed.splitlines()
    assert "dies" not in flying.printed


def test_it_starts_although_the_vehicle_was_starved_during_discovery(tmp_path, short):
    """For longer than Fast DDS's default lease of 20 s."""
    with Flying(tmp_path, short, *FAST) as flying:
        while "vehicle" not in (nodes := flying.nodes()):
            time.sleep(0.01)
        while len(os.listdir(f"/proc/{nodes['vehicle']}/task")) < 5:  # until DDS has its threads
            time.sleep(0.005)
        time.sleep(0.2)
        os.kill(nodes["vehicle"], signal.SIGSTOP)
        time.sleep(23.0)
        os.kill(nodes["vehicle"], signal.SIGCONT)
        flying.wait_for("lift-off", 90)
    assert "dies" not in flying.printed


def test_a_killed_recorder_disturbs_nothing_and_its_bag_is_repaired(tmp_path, short):
    with Flying(tmp_path, short, "--speed", 3) as flying:
        flying.wait_for("landing")
        os.kill(flying.nodes()["recorder"], signal.SIGKILL)
        flying.result()
    assert "mission-complete" in flying.printed
    assert command("repair", flying.bag, "--out", tmp_path / "repaired").returncode == 0
    with AnyReader([tmp_path / "repaired"]) as reader:
        assert reader.duration > 10e9


def test_a_full_disk_stops_the_recording_and_not_the_flight(tmp_path, short):
    cpu = min(os.sched_getaffinity(0))
    with Flying(tmp_path, short, "--speed", 5, "--set", f"realtime.cpus={cpu}") as flying:
        flying.wait_for("lift-off")
        assert os.sched_getaffinity(flying.nodes()["attitude_loop"]) == {cpu}
        resource.prlimit(flying.nodes()["recorder"], resource.RLIMIT_FSIZE, (1000, 1000))
        flying.result()
    assert "recording-stopped" in flying.printed
    assert "mission-complete" in flying.printed


def test_services_parameters_and_live_topics(tmp_path, user):
    from diagnostic_msgs.msg import DiagnosticArray
    from geometry_msgs.msg import PoseStamped
    from nav_msgs.msg import Path
    from sensor_msgs.msg import JointState
    from std_srvs.srv import SetBool

    def health(**wanted):
        def matches(array):
            return (
                wanted.items() <= {each.key: each.value for each in array.status[0].values}.items()
            )

        user.hear(DiagnosticArray, "/diagnostics", matches)

    at = "/uav/adaptive_autopilot"
    with Flying(tmp_path, "--namespace", "uav", "--duration", 600, "--speed", 2) as flying:
        flying.wait_for("lift-off")
        pose = user.hear(
            PoseStamped, f"{at}/view/pose", lambda message: message.pose.position.y > 3.0
        ).pose
        assert pose.position.z > 2.0
        assert len(user.hear(Path, f"{at}/view/path").poses) > 1

        assert user.call(f"{at}/pause").success
        assert not user.call(f"{at}/pause").success
        assert user.call(f"{at}/adaptation/freeze").success
        health(phase="paused", adaptation="frozen")
        assert user.call(f"{at}/adaptation/reset").success
        for node in ("attitude_loop", "position_loop"):
            assert user.set(f"/uav/{node}", "alpha_p", 1.2).successful
        user.hear(
            JointState,
            f"{at}/gains",
            lambda gains: (
                dict(zip(gains.name, gains.position, strict=True)).get("position/p/x/total") == 1.14
            ),
        )
        assert user.set("/uav/position_loop", "alpha_p", 1.0).successful
        assert user.set("/uav/attitude_loop", "adaptation.rate.p0", "5e-06").successful
        assert (
            "must be above 0" in user.set("/uav/attitude_loop", "adaptation.rate.p0", -1.0).reason
        )
        assert "no effect" in user.set("/uav/mission", "alpha_p", 0.5).reason
        assert not user.set("/uav/position_loop", "level", "torque").successful
        assert not user.set("/uav/position_loop", "alpha_q", 0.5).successful
        assert user.call(f"{at}/adaptation/enable", SetBool, data=True).success
        assert user.call(f"{at}/start").success
        health(phase="mission", adaptation="learning")
        assert user.call(f"{at}/land").success
        result = flying.result()
    assert "touchdown" in event_names(result)
    assert not result["completed"]
    for node in replay(flying.bag, {}).values():
        assert node.steps > 1000
        assert node.command_difference == node.gain_difference == 0.0


def test_check_names_a_missing_agent_a_wrong_namespace_and_a_rival(tmp_path, domain):
    def expect(name, word, *arguments):
        """On a busy machine DDS may need longer to find its peers."""
        for wait_s in (0, 5, 30):
            checked = command("check", "--json", "--wait", wait_s, *arguments)
            assert checked.returncode == 1
            finding = json.loads(checked.stdout)["findings"][-1]
            if finding["name"] == name and word in finding["cause"]:
                return
        raise AssertionError(finding)

    expect("agent", "no agent")
    with Flying(tmp_path, "hover", "--namespace", "uav", "--duration", 600, "--speed", 1) as flying:
        flying.wait_for("ready")
        expect("namespace", "/uav")
        expect("offboard", "attitude_loop", "--namespace", "uav")


def test_check_times_the_link_and_names_the_level_that_it_is_fit_for(domain):
    module = [COMMAND[0], "-m", "adaptive_autopilot.nodes.vehicle"]
    vehicle = processes.start(
        [*module, "--ros-args", "-p", "vehicle.delay_ms:=90"], env=environment()
    )
    try:
        for wait_s in (0, 30):  # on a busy machine the odometry may come too unevenly at first
            checked = command("check", "--json", "--wait", wait_s)
            result = json.loads(checked.stdout)
            if result["round_trip"]:
                break
    finally:
        processes.stop([vehicle], 5.0)
    assert checked.returncode == 1
    assert 0.085 < result["round_trip"]["delay_s"] < 0.2
    assert "level position" in result["findings"][-1]["mend"]


def test_fly_refuses_a_real_px4_that_fails_the_check(tmp_path, domain):
    with Flying(tmp_path, "--vehicle", "px4", "--wait", 0) as flying:
        assert "no agent" in flying.result()["events"][0]["detail"]
    assert flying.process.returncode == 1


@pytest.mark.parametrize(
    ("node", "arguments", "cause"),
    [
        ("position_loop", ["-p", "alpha_q:=0.3"], "did you mean alpha_p?"),
        ("attitude_loop", ["-p", "level:=torque"], "safety.allow_torque"),
    ],
)
def test_a_node_started_by_hand_refuses_bad_parameters(domain, node, arguments, cause):
    module = [COMMAND[0], "-m", f"adaptive_autopilot.nodes.{node}", "--ros-args", *arguments]
    ended = subprocess.run(module, env=environment(), capture_output=True, text=True, timeout=240)
    assert ended.returncode == 2
    assert cause in ended.stderr


def test_a_loop_answers_only_once_it_has_received_all_its_inputs(user):
    from px4_msgs.msg import VehicleOdometry
    from rclpy.qos import qos_profile_sensor_data
    from std_msgs.msg import Float64MultiArray

    def started(node):
        return processes.start(
            [COMMAND[0], "-m", f"adaptive_autopilot.nodes.{node}"], env=environment()
        )

    topic, answers = "/adaptive_autopilot/attitude_loop", []
    user.node.create_subscription(Float64MultiArray, topic, answers.append, qos_profile_sensor_data)
    nodes = [started(node) for node in ("vehicle", "mission", "attitude_loop")]
    try:
        user.until(lambda: user.node.count_publishers(topic))
        user.hear(VehicleOdometry, "/fmu/out/vehicle_odometry")
        later = time.monotonic() + 2.0
        user.until(lambda: time.monotonic() > later)
        assert not answers
        nodes.append(started("position_loop"))
        user.until(lambda: answers)
    finally:
        processes.stop(nodes, 5.0)


def test_the_built_in_vehicle_refuses_to_start_outside_an_isolated_domain(domain):
    module = [COMMAND[0], "-m", "adaptive_autopilot.nodes.vehicle"]
    outside = environment(ADAPTIVE_AUTOPILOT_ISOLATED="")
    assert subprocess.run(module, env=outside, timeout=240).returncode == 2


def test_poses_are_turned_into_ros_conventions():
    from scipy.spatial.transform import Rotation

    from adaptive_autopilot.control.maths.rotations import from_euler
    from adaptive_autopilot.nodes.live_view import to_enu

    position, (w, x, y, z) = to_enu((1.0, 2.0, -3.0), from_euler(0.0, 0.3, 0.0))  # north, nose up
    assert position == (2.0, 1.0, 3.0)
    assert Rotation.from_quat([x, y, z, w]).as_euler("ZYX") == pytest.approx((1.5707963, -0.3, 0.0))


def test_a_node_whose_launcher_dies_ends(domain):
    script = (
        "import subprocess, sys; print(subprocess.Popen(sys.argv[1:]).pid, flush=True); input()"
    )
    node = [COMMAND[0], "-m", "adaptive_autopilot.nodes.mission"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([COMMAND[0], "-c", script, *node], env=environment(), **pipes) as parent:
        pid = int(parent.stdout.readline())
        assert any(b"not-ready" in line for line in parent.stderr)
        parent.terminate()
    deadline = time.monotonic() + 20
    while is_running(pid):
        if time.monotonic() > deadline:
            os.kill(pid, signal.SIGKILL)
            pytest.fail("the node flies on")
        time.sleep(0.1)

"""The launch files under the real `ros2 launch`, where it and this package's build are sourced."""

import functools
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest
from flying import is_built, is_running

from adaptive_autopilot.logs import read_flights

pytestmark = [
    pytest.mark.skipif(not is_built(), reason="needs `ros2 launch`, with this package built"),
    pytest.mark.usefixtures("px4_msgs"),
]


def launch(name, *arguments, **options):
    command = ["ros2", "launch", "adaptive_autopilot", f"{name}.launch.py", *arguments]
    interruptible = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        command,
        preexec_fn=interruptible,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


def test_the_sim_launch_file_flies_with_the_users_yaml(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "/**:\n  ros__parameters:\n    alpha_p: 1\n    adaptation.rate.p0: 5e-04\n"
        "    gains.attitude.p: 6\n    vehicle: {speed: 20}\n"
    )
    arguments = ("mission:=hover", "params:=p.yaml", "namespace:=uav", "out:=flight")
    process = launch("sim", *arguments, cwd=tmp_path)
    printed = process.communicate(timeout=300)[0]
    assert process.returncode == 0
    assert "position error RMS" in printed
    assert (tmp_path / "flight" / "report.html").is_file()
    (flight,) = read_flights(tmp_path / "flight" / "bag")
    assert flight.completed, printed
    assert flight.parameters["adaptation.rate.p0"] == 0.0005
    assert flight.parameters["gains.attitude.p"] == [6.0] * 3


@pytest.mark.parametrize(
    ("name", "argument", "cause"),
    [
        ("sim", "alpha_p:=-1", "alpha_p is -1"),
        ("sitl", "px4_build:=/nowhere", "holds no bin/px4"),
        ("sitl", "px4_params:=serial:/nowhere", "must be a file"),
        ("x500", "level:=torque", "safety.allow_torque"),
    ],
)
def test_a_bad_argument_stops_the_launch_with_its_cause(tmp_path, name, argument, cause):
    process = launch(name, argument, "link:=none", cwd=tmp_path)
    assert cause in process.communicate(timeout=60)[0]
    assert process.returncode != 0
    assert not list(tmp_path.iterdir())


def test_the_sitl_launch_file_refuses_a_busy_port_and_a_missing_agent(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "px4").touch()

    def refusal(port):
        arguments = ("px4_build:=.", "simulator:=sih", "agent:=/nowhere", f"port:={port}")
        return launch("sitl", *arguments, cwd=tmp_path).communicate(timeout=60)[0]

    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        assert f"UDP port {port} is in use" in refusal(port)
    assert "agent:=PATH" in refusal(port)
    assert not (tmp_path / "flights").exists()


def test_the_x500_launch_file_waits_and_says_why(tmp_path, domain):
    process = launch("x500", "link:=none", cwd=tmp_path)
    time.sleep(15.0)
    process.send_signal(signal.SIGINT)
    printed = process.communicate(timeout=60)[0]
    assert "no agent" in printed
    assert printed.count("finished cleanly") == 5


def test_a_launch_fails_when_its_flight_failed(tmp_path):
    (tmp_path / "p.yaml").write_text(
        "/**: {ros__parameters: {vehicle: {speed: 20, faults: nan-state@6}}}"
    )
    process = launch("sim", "params:=p.yaml", cwd=tmp_path)
    assert "Flight not completed." in process.communicate(timeout=300)[0]
    assert process.returncode == 1


def test_nodes_hand_over_when_the_launch_is_terminated(tmp_path):
    process = launch("sim", "mission:=hover", "duration:=600", "out:=flight", cwd=tmp_path)
    assert any("lift-off" in line for line in process.stdout)
    nodes = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    process.terminate()
    process.communicate(timeout=60)
    deadline = time.monotonic() + 30
    while any(map(is_running, nodes)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert len(nodes) == 6
    assert read_flights(tmp_path / "flight" / "bag")[0].events[-1].name == "handed-over"

"""The agent's start and end, as far as they need no `ros2 launch`."""

import os
import signal
import socket
import subprocess
import sys
import time

import pytest
from flying import environment, is_running

from adaptive_autopilot.errors import InputError
from adaptive_autopilot.launching.agent import after_exit, agent_command

USUAL = {"agent": "agent", "link": "serial", "device": "/nowhere", "baud": "921600", "port": "8888"}
KEPT = [sys.executable, "-m", "adaptive_autopilot.launching.delayed_stop", "sh", "-c"]


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({}, "/nowhere does not exist"),
        ({"baud": "fast"}, "not a serial port's speed"),
        ({"link": "usb"}, "choose serial, udp or none"),
        ({"link": "udp", "port": "0"}, "from 1 to 65535"),
    ],
)
def test_a_link_that_cannot_work_is_refused(changed, cause):
    with pytest.raises(InputError, match=cause):
        agent_command(USUAL | changed)


def test_a_udp_port_is_refused_while_it_is_in_use():
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        arguments = USUAL | {"link": "udp", "port": str(other.getsockname()[1])}
        with pytest.raises(InputError, match=rf"process {os.getpid()}\).*link:=none"):
            agent_command(arguments)
    assert agent_command(arguments) == ["agent", "udp4", "-p", arguments["port"]]


def test_an_agent_that_ends_with_its_port_gone_says_so():
    assert "status 1: the serial port /nowhere does not exist" in after_exit(USUAL, 1)


def test_a_killed_commands_status_is_passed_on():
    assert subprocess.run([*KEPT, "kill -9 $$"], env=environment()).returncode == 137


def test_a_simulator_in_the_background_ends_even_if_the_launch_is_killed():
    command = [*KEPT, "setsid sleep 60 & echo $!; wait"]
    options = {"env": environment(), "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as wrapper:
        simulator = int(wrapper.stdout.readline())
        os.killpg(wrapper.pid, signal.SIGKILL)
    deadline = time.monotonic() + 20
    while is_running(simulator):
        assert time.monotonic() < deadline
        time.sleep(0.1)

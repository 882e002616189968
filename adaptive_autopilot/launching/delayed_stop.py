"""Runs a command, keeps it alive for a moment after an interrupt, and ends all that it started.

`ros2 launch` interrupts everything at once, but the hand-over needs the agent, and in SITL PX4.
"""

from __future__ import annotations

import os
import signal
import sys
import time

from ..nodes.launcher import Launcher
from .processes import adopt_orphans, command_lines, kill_children, start, stop

_GRACE_S = 3.0
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _gazebo_servers() -> int:
    """PX4 starts Gazebo in the background, and waits for ever if it dies."""
    words = (line.split() for line in command_lines(os.getpid()))
    return sum("sim" in each and "-s" in each for each in words)


def _keep(command: list[str], parent: int, interrupts: list[float]) -> int:
    """Run in a session of its own, which a SIGKILL for the launch's processes does not reach."""
    os.setsid()
    adopt_orphans()
    # With SIGPIPE ignored it survives the end of the launcher that reads its output.
    child, servers = start(command, restore_signals=False), 0
    while child.poll() is None and not (interrupts and time.monotonic() > interrupts[0] + _GRACE_S):
        time.sleep(0.1)
        if os.getppid() != parent:
            interrupts.append(time.monotonic())
        before, servers = servers, _gazebo_servers()
        if servers < before:
            break
    status = child.poll() or 0
    stop([child], 1.0)
    kill_children()
    return status if status >= 0 else 128 - status


def main() -> None:
    launcher, parent = Launcher(), os.getpid()
    interrupts: list[float] = []
    for number in _SIGNALS:
        signal.signal(number, lambda *_: interrupts.append(time.monotonic()))
    keeper = os.fork()
    if keeper == 0:
        os._exit(_keep(sys.argv[1:], parent, interrupts))  # while signals are still handled
    while not (ended := os.waitpid(keeper, os.WNOHANG))[0]:
        if interrupts or launcher.has_gone():
            os.kill(keeper, signal.SIGTERM)
        time.sleep(0.1)
    sys.exit(abs(os.waitstatus_to_exitcode(ended[1])))


if __name__ == "__main__":
    main()

"""Runs a command, and keeps it alive for a moment after an interrupt.

`ros2 launch` interrupts everything at once, but the hand-over needs the agent, and in SITL PX4.
"""

from __future__ import annotations

import os
import signal
import sys
import time

from ..nodes.launcher import Launcher
from .processes import adopt_orphans, command_lines, start, stop

_GRACE_S = 3.0


def _gazebo_servers() -> int:
    """PX4 starts Gazebo in the background, and waits for ever if it dies."""
    words = (line.split() for line in command_lines(os.getpid()))
    return sum("sim" in each and "-s" in each for each in words)


def main() -> None:
    launcher, ends_at = Launcher(), [float("inf")]
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: ends_at.append(time.monotonic() + _GRACE_S))
    adopt_orphans()
    # With SIGPIPE ignored it survives the end of the launcher that reads its output.
    child, servers = start(sys.argv[1:], restore_signals=False), 0
    while child.poll() is None and time.monotonic() < min(ends_at):
        time.sleep(0.1)
        if launcher.has_gone():
            ends_at.append(time.monotonic() + _GRACE_S)
        before, servers = servers, _gazebo_servers()
        if servers < before:
            break
    status = child.poll()
    stop([child], 1.0)
    sys.exit(status or 0)


if __name__ == "__main__":
    main()

"""Runs a command, and keeps it alive for a moment after an interrupt.

`ros2 launch` interrupts everything at once, but the hand-over needs the agent, and in SITL PX4.
"""

from __future__ import annotations

import signal
import sys
import time

from .processes import start, stop

_GRACE_S = 3.0


def main() -> None:
    interrupts: list[float] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: interrupts.append(time.monotonic()))
    child = start(sys.argv[1:])
    while child.poll() is None and not (interrupts and time.monotonic() - interrupts[0] > _GRACE_S):
        time.sleep(0.1)
    status = child.poll()
    stop([child], 1.0)
    sys.exit(status or 0)


if __name__ == "__main__":
    main()

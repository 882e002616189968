"""What a node knows of the program that started it, and how it reports back to `fly`."""

from __future__ import annotations

import contextlib
import json
import os

ISOLATED_VARIABLE = "ADAPTIVE_AUTOPILOT_ISOLATED"
PIPE_VARIABLE = "ADAPTIVE_AUTOPILOT_STATUS_FD"
PID_VARIABLE = "ADAPTIVE_AUTOPILOT_LAUNCHER_PID"


class Launcher:
    """`ros2 launch` dies of SIGTERM without passing it on, and its children must not fly on."""

    def __init__(self) -> None:
        self._parent = os.getppid()
        # It may have died while this process was still importing.
        named = os.environ.get(PID_VARIABLE, "")
        self._missed = named.isdigit() and not os.path.exists(f"/proc/{named}")

    def has_gone(self) -> bool:
        return self._missed or os.getppid() != self._parent


def is_isolated() -> bool:
    return os.environ.get(ISOLATED_VARIABLE) == "1"


def tell_launcher(**report: object) -> bool:
    """Write a JSON line to a pipe that does not block. Return False if nobody listens."""
    descriptor = os.environ.get(PIPE_VARIABLE)
    if descriptor is None:
        return False
    with contextlib.suppress(OSError):
        os.write(int(descriptor), json.dumps(report).encode() + b"\n")
    return True

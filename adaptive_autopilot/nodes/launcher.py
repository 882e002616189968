"""What a node knows of the program that started it, and how it reports back to `fly`."""

from __future__ import annotations

import contextlib
import json
import os

ISOLATED_VARIABLE = "ADAPTIVE_AUTOPILOT_ISOLATED"
PIPE_VARIABLE = "ADAPTIVE_AUTOPILOT_STATUS_FD"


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

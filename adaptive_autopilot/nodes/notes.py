"""Notes from the nodes to the `fly` command that started them: JSON lines on a pipe."""

from __future__ import annotations

import contextlib
import json
import os

PIPE_VARIABLE = "ADAPTIVE_AUTOPILOT_NOTES_FD"


def send_note(**note: object) -> bool:
    """Return False if nobody listens. The pipe does not block: a note that does not fit is lost."""
    descriptor = os.environ.get(PIPE_VARIABLE)
    if descriptor is None:
        return False
    with contextlib.suppress(OSError):
        os.write(int(descriptor), json.dumps(note).encode() + b"\n")
    return True

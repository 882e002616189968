"""The faults that `--fault NAME@SECONDS` injects."""

from __future__ import annotations

import math

from ..errors import InputError
from ..text.fields import suggest

USER_DIES = "external-silent"
"""Kills the stand-in for the user's node, which only a flight on a function of time has."""
DEATHS = {
    "position-loop-dies": "position_loop",
    "attitude-loop-dies": "attitude_loop",
    "mission-dies": "mission",
    USER_DIES: "user",
}
"""The node that each kills."""
FAULTS = (
    *DEATHS,
    "link-gap",
    "link-loss",
    "packet-loss",
    "estimator-reset",
    "clock-jump",
    "nan-state",
    "pilot-takeover",
)


def parse_faults(text: str) -> list[tuple[float, str]]:
    """Return the seconds after arming and the name of each fault, earliest first."""
    faults = []
    for entry in filter(None, map(str.strip, text.split(","))):
        name, _, when = entry.partition("@")
        if name not in FAULTS:
            raise InputError(f"fault {entry!r} is unknown; {suggest(name, FAULTS)}")
        try:
            seconds = float(when)
        except ValueError:
            seconds = math.nan
        if not 0.0 <= seconds < math.inf:
            raise InputError(f"fault {entry!r} needs its time after arming, as in {name}@20")
        faults.append((seconds, name))
    return sorted(faults)


def check_no_user_dies(text: str) -> None:
    if any(name == USER_DIES for _, name in parse_faults(text)):
        raise InputError(
            f"fault {USER_DIES} needs a flight on a function of time, from Python; "
            "under `fly external`, end your node yourself"
        )

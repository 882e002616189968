"""The faults that `--fault NAME@SECONDS` injects."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..errors import InputError
from ..text.fields import suggest

USER_DIES = "external-silent"
"""Kills the stand-in for the user's node, which only a flight on a function of time has."""
PILOT_ENGAGES = "pilot-engages"
"""The pilot selects offboard. If that is the pilot's first act, the pilot also takes off."""
DEATHS = {
    "position-loop-dies": "position_loop",
    "attitude-loop-dies": "attitude_loop",
    "mission-dies": "mission",
    "identifier-dies": "identifier",
    USER_DIES: "user",
}
"""The node that each kills."""
COMPANION = "companion"
STALLS = {
    "position-loop-stalls": "position_loop",
    "attitude-loop-stalls": "attitude_loop",
    "mission-stalls": "mission",
    "companion-stalls": COMPANION,
    "identifier-stalls": "identifier",
}
"""The node that each holds up for a while; `companion` is the supervisor and both loops."""
EFFECTS = {
    **dict.fromkeys(DEATHS, "That node is killed. In `fly` it gets a real SIGKILL."),
    USER_DIES: "The stand-in for your node is killed. It needs `--setpoints`.",
    "link-gap": "No message passes for 300 ms.",
    "link-loss": "No message passes any more.",
    "packet-loss": "20% of the messages are lost.",
    "estimator-reset": "The position estimate jumps by 3.9 m.",
    "clock-jump": "The timestamps jump by 300 ms, and one has the time since boot.",
    "nan-state": "Position and velocity are NaN for 300 ms.",
    "pilot-takeover": "The pilot selects position mode.",
    PILOT_ENGAGES: "The pilot selects offboard. As the first act, the pilot also takes off.",
    "yaw-reset": "The estimated heading is 20° off until then, and is reset.",
    "gps-glitch": "The position estimate moves 2 m away and back within 6 s.",
    **dict.fromkeys(STALLS, "That stops for a while, as in `NAME@20+0.2`. Only in `sim`."),
}
FAULTS = tuple(name for name in EFFECTS if name not in STALLS)


class Fault(NamedTuple):
    seconds: float
    """After arming."""
    name: str
    duration_s: float


def parse_faults(text: str) -> list[Fault]:
    """Return the faults, earliest first."""
    faults = []
    for entry in entries(text):
        name, _, when = entry.partition("@")
        if name not in EFFECTS:
            raise InputError(f"fault {entry!r} is unknown; {suggest(name, EFFECTS)}")
        duration = 0.0
        if name in STALLS:
            when, _, lasting = when.partition("+")
            duration = amount(lasting)
            if not duration > 0.0:
                raise InputError(f"fault {entry!r} needs a time and a length, as in {name}@20+0.1")
        elif "+" in when and math.isnan(amount(when)):
            start = when.partition("+")[0]
            raise InputError(f"fault {entry!r}: only a stall has a length; write {name}@{start}")
        if math.isnan(amount(when)):
            raise InputError(f"fault {entry!r} needs its time after arming, as in {name}@20")
        faults.append(Fault(amount(when), name, duration))
    return sorted(faults)


def pilot_takes_off(faults: list[Fault]) -> bool:
    acts = [fault.name for fault in faults if fault.name.startswith("pilot-")]
    return acts[:1] == [PILOT_ENGAGES]


def entries(text: str) -> list[str]:
    """Split a list that is separated by commas."""
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def amount(text: str) -> float:
    """Return the number, or NaN unless it is finite and at least 0."""
    try:
        number = float(text)
    except ValueError:
        return math.nan
    return number if 0.0 <= number < math.inf else math.nan


def check_no_user_dies(text: str) -> None:
    if any(fault.name == USER_DIES for fault in parse_faults(text)):
        raise InputError(
            f"fault {USER_DIES} needs `sim external --setpoints`, or a function of time from "
            "Python; under `fly external`, end your node yourself"
        )

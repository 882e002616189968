"""A fault of the aircraft, and which faults can follow from which."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

_LOSS_OF_CONTROL = ("spin", "height-loss", "low-thrust")
_ESTIMATOR = ("estimator-innovations", "estimator-resets")
_LOST_THRUST = (*_LOSS_OF_CONTROL, "hover-thrust", "lost-effectiveness")
_TRIMS = ("weak-motor", "yaw-imbalance", "offset-centre")  # three readings of one torque
_ALL_THAT_FOLLOWS = (*_LOST_THRUST, *_ESTIMATOR, *_TRIMS, "heading-error")
CONSEQUENCES = {
    "motor-failure": (*_ALL_THAT_FOLLOWS, "flip-at-take-off"),
    "flip-at-take-off": _ALL_THAT_FOLLOWS,
    "weak-motor": (*_ALL_THAT_FOLLOWS, "motor-failure"),
    "yaw-imbalance": (*_LOSS_OF_CONTROL, *_ESTIMATOR, "heading-error", "lost-effectiveness"),
    "offset-centre": (*_LOSS_OF_CONTROL, *_ESTIMATOR, "heading-error", "lost-effectiveness"),
    "battery-collapse": _LOST_THRUST,
    "gps-loss": (*_ESTIMATOR, "heading-error", "height-loss"),
    "heading-error": (*_ESTIMATOR, "height-loss", "spin"),
    "low-thrust": ("height-loss", "hover-thrust", "spin", "lost-effectiveness"),
    "spin": (*_ESTIMATOR, "heading-error", "height-loss"),
    "estimator-innovations": ("estimator-resets", "height-loss"),
    "estimator-resets": (),
    "height-loss": (),
    "lost-effectiveness": (),
    "hover-thrust": (),
}
"""Every fault's name. Of two that begin together, the earlier one here is taken for the cause."""
SAME_TIME_S = 4.0
"""A steady fault's time is that of a window, so it can seem to begin after its consequence."""


@dataclass(frozen=True)
class Fault:
    name: str
    time_s: float
    summary: str
    """What happened, with the numbers that show it."""
    check: str
    """What the owner should do."""
    evidence: dict[str, float]
    motor: int | None = None
    """PX4's number for it, from 1."""
    severity: str = "warning"
    """With `info` it is a wrong parameter, and the aircraft itself is sound."""
    follows: str | None = None
    """The name of its first cause, unless it is one itself."""


def by_cause(found: Iterable[Fault | None]) -> list[Fault]:
    """Return the earliest of each name: the first cause first, and its consequences marked."""
    earliest: dict[str, Fault] = {}
    for fault in sorted(filter(None, found), key=lambda each: each.time_s):
        earliest.setdefault(fault.name, fault)
    causes, effects = [], []
    rest = [earliest[name] for name in CONSEQUENCES if name in earliest]
    while rest:
        soonest_s = min((each.time_s for each in rest if each.severity != "info"), default=math.inf)
        cause = next(each for each in rest if each.time_s <= soonest_s + SAME_TIME_S)
        rest.remove(cause)
        # The hover thrust is that of the whole flight, so any loss of thrust accounts for it.
        own = [each for each in rest if each.name in CONSEQUENCES[cause.name]]
        if any(each.severity == "error" for each in own):
            causes.append(replace(cause, severity="error"))
        else:
            causes.append(cause)
        effects += [replace(each, follows=cause.name) for each in own if each.name not in _TRIMS]
        rest = [each for each in rest if each not in own]
    causes.sort(key=lambda each: ("error", "warning", "info").index(each.severity))
    return causes + sorted(effects, key=lambda each: each.time_s)

"""One motor needs more command than the others.

That takes a tilting torque towards it, and half as much yaw torque, on any number of rotors. An
offset centre of gravity takes no yaw torque, and a twisted arm no tilting torque.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from .fault import Fault
from .rotors import Rotor, Rotors
from .trim import LASTING, Trim, lasting, typical

# As a fraction of the others' command. These are a loss of about 35% and 25% of its thrust. Few
# aircraft are balanced well, so a sudden change counts sooner.
_FROM_THE_START, _SUDDEN = 0.25, 0.15
# Theory gives 0.5 for both. A far offset centre of gravity takes some yaw torque too, and PX4 gives
# up yaw when the motors saturate. A load that is picked up takes much more thrust.
_YAW_OVER_TILT = (0.3, 1.8)
_THRUST_OVER_TILT = (-0.1, 1.3)
_AT_ONCE = 0.35  # this needs no second look, and the aircraft may not stay up for one
_SATURATED = 0.9  # the loops then ask for thrust that they do not get
_COMPARED = 5  # windows before a change, and after it


def weak_motor(trims: Sequence[Trim], rotors: Rotors) -> Fault | None:
    found = _sudden(trims, rotors) or _from_the_start(trims, rotors)
    if found is None:
        return None
    time_s, rotor, excess = found
    return Fault(
        "weak-motor",
        time_s,
        f"{rotors.name(rotor)} is weak: it needs {excess:.0%} more command than the others",
        "check its propeller, bearings, wiring and ESC",
        {"extra_command": excess, **rotor.evidence()},
        rotor.number,
    )


def _excess(trim: Trim, rotors: Rotors) -> float:
    tilt = math.hypot(trim.torque[0], trim.torque[1])
    return 0.5 * rotors.count * tilt / max(trim.thrust - 0.5 * tilt, 0.01)


def _suspect(trim: Trim, rotors: Rotors, limit: float) -> Rotor | None:
    roll, pitch, yaw = trim.torque
    if _excess(trim, rotors) <= limit or trim.is_turning:
        return None
    fits = _YAW_OVER_TILT[0] < abs(yaw) / math.hypot(roll, pitch) < _YAW_OVER_TILT[1]
    return rotors.behind(roll, pitch, math.copysign(1.0, yaw)) if fits else None


def _from_the_start(trims: Sequence[Trim], rotors: Rotors) -> tuple[float, Rotor, float] | None:
    def shows(trim: Trim) -> bool:
        # Near full thrust the yaw torque of a single window is blurred, so only the median counts.
        if _limit(trim) < _FROM_THE_START:
            return _excess(trim, rotors) > _limit(trim)
        return _suspect(trim, rotors, _FROM_THE_START) is not None

    showing = lasting([each for each in trims if not each.is_turning], shows)
    if not showing or not (rotor := _suspect(trim := typical(showing), rotors, _limit(trim))):
        return None
    return trim.time_s, rotor, _excess(trim, rotors)


def _limit(trim: Trim) -> float:
    """With little thrust to spare, a smaller loss already takes the motor to its limit."""
    return min(max(_SATURATED / trim.thrust - 1.0, _SUDDEN), _FROM_THE_START)


def _sudden(trims: Sequence[Trim], rotors: Rotors) -> tuple[float, Rotor, float] | None:
    """The change happens in the window `at`, which is therefore left out."""
    for at in range(2, len(trims) - 1):
        if _excess(trims[at + 1].since(trims[at - 1]), rotors) <= _SUDDEN:
            continue
        before, later = typical(trims[:at][-_COMPARED:]), trims[at + 1 :][:_COMPARED]
        after = typical(later)
        change = after.since(before)
        limit = _SUDDEN if len(later) >= LASTING else _AT_ONCE
        stays = all(_excess(each.since(before), rotors) > 0.7 * limit for each in later)
        lifts = (after.lift - before.lift) / math.hypot(*change.torque[:2], 1e-9)
        is_load = lifts < _THRUST_OVER_TILT[0] or (
            lifts > _THRUST_OVER_TILT[1] and after.thrust < _SATURATED
        )
        is_wind = _excess(change.in_still_air(), rotors) <= limit
        if stays and not (is_wind or is_load) and (rotor := _suspect(change, rotors, limit)):
            return trims[at].time_s, rotor, _excess(change, rotors)
    return None

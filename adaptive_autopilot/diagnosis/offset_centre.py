"""The aircraft needs a steady roll or pitch torque to stay level."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .fault import Fault
from .rotors import bearing_of, side
from .trim import Trim, lasting, typical

# As a fraction of the mean command. The centre of gravity is then 10 to 18% of an arm's length
# from the middle, depending on the thrust curve. Wind and a carelessly placed load cause less.
_LIMIT = 0.18


def offset_centre(trims: Sequence[Trim]) -> Fault | None:
    showing = lasting(trims, lambda each: each.tilt_share() > _LIMIT)
    if not showing or (trim := typical(showing)).tilt_share() <= _LIMIT:  # its direction wanders
        return None
    roll, pitch, _ = trim.torque
    bearing = bearing_of(roll, pitch)
    return Fault(
        "offset-centre",
        trim.time_s,
        f"the centre of gravity is off to the {side(bearing)}, where the motors run "
        f"{trim.tilt_share():.0%} above the mean",
        "move the battery or the load until the aircraft balances at the middle of its rotors",
        {
            "roll_torque": roll,
            "pitch_torque": pitch,
            "extra_command": trim.tilt_share(),
            "bearing_deg": math.degrees(bearing) % 360.0,
        },
    )

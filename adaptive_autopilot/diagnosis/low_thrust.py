"""The motors have little left for control."""

from __future__ import annotations

from collections.abc import Sequence

from .fault import Fault
from .trim import Trim, lasting, typical

_HOVER = 0.8  # PX4 accepts no higher MPC_THR_HOVER
_HARDEST_MOTOR = 0.9  # on average, so that any correction takes it to full power


def low_thrust(trims: Sequence[Trim]) -> Fault | None:
    def hardest(trim: Trim) -> float:
        yaw = 0.0 if trim.is_turning else abs(trim.torque[2])
        return min(trim.thrust * (1.0 + trim.tilt_share()) + yaw, 1.0)

    hovers = [each for each in trims if not each.is_climbing]
    showing = lasting(hovers, lambda each: each.lift > _HOVER)
    showing = showing or lasting(trims, lambda each: hardest(each) > _HARDEST_MOTOR)
    if not showing:
        return None
    trim = typical(showing)
    return Fault(
        "low-thrust",
        trim.time_s,
        f"too little thrust is left for control: it flies on {trim.thrust:.0%} of full thrust, "
        f"and the hardest-working motor on {hardest(trim):.0%}",
        "take weight off, or check the battery and the propellers",
        {"thrust": trim.thrust, "hardest_motor": hardest(trim)},
    )

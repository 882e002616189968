"""The aircraft needs a steady yaw torque to hold its heading."""

from __future__ import annotations

from collections.abc import Sequence

from .fault import Fault
from .trim import Trim, lasting, typical

# As a fraction of the mean command. One set of motors then works a third harder than the other,
# which a twist of about 5° in one arm of a quadrotor can cause.
_LIMIT = 0.15


def yaw_imbalance(trims: Sequence[Trim]) -> Fault | None:
    straight = [each for each in trims if not each.is_turning]
    for way, harder in ((1.0, "anticlockwise"), (-1.0, "clockwise")):
        showing = lasting(straight, lambda each: way * each.torque[2] > _LIMIT * each.thrust)  # noqa: B023
        if showing:
            trim = typical(showing)
            share = abs(trim.torque[2]) / trim.thrust
            return Fault(
                "yaw-imbalance",
                trim.time_s,
                f"it needs a steady yaw torque of {abs(trim.torque[2]):.2f}, so the {harder} "
                f"motors run {share:.0%} above the mean",
                "look for a twisted arm or motor mount, and for a wrong propeller",
                {"yaw_torque": trim.torque[2], "extra_command": share},
            )
    return None

"""What kind of vehicle a `MAV_TYPE` is."""

from __future__ import annotations

MULTICOPTER, FIXED_WING, VTOL, ROVER = "multicopter", "fixed-wing", "VTOL", "rover"
HELICOPTER = "helicopter"
HOVERING = (MULTICOPTER, HELICOPTER, VTOL)
"""The kinds that PX4 flies with its multicopter loops, a VTOL only while it hovers."""

_BY_MAV_TYPE = {
    **dict.fromkeys((2, 13, 14, 15, 29, 35, 43), MULTICOPTER),
    **dict.fromkeys((3, 4), HELICOPTER),
    **dict.fromkeys(range(19, 26), VTOL),
    1: FIXED_WING,
    7: "airship",
    8: "balloon",
    10: ROVER,
    11: "boat",
    12: "submarine",
}


def vehicle_kind(mav_type: object) -> str | None:
    """Return None for a generic or unknown type."""
    return next((kind for code, kind in _BY_MAV_TYPE.items() if code == mav_type), None)


def with_article(kind: str) -> str:
    return f"an {kind}" if kind[0] in "aeiou" else f"a {kind}"

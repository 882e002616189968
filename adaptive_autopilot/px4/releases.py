"""What differs between PX4's releases besides the layouts, and which release a px4_msgs is."""

from __future__ import annotations

from collections.abc import Mapping

from ..parameters.schema import RELEASES, Value
from .layouts import Layout, layouts

_UNFILTERED_YAW: dict[str, Value] = {"filters.yaw_torque_hz": 0.0}
_SOFTER: dict[str, Value] = {
    "gains.attitude.p": (4.0, 4.0, 2.8),
    "filters.gyro_derivative_hz": 20.0,
}
DEFAULTS: dict[str, dict[str, Value]] = {
    "1.14": _UNFILTERED_YAW,
    "1.15": _UNFILTERED_YAW,
    "1.16": {},
    "1.17": _SOFTER,
    "1.18": _SOFTER,
}
"""Where a release's defaults differ from the schema's, which are 1.16's."""


def release_of(found: Mapping[str, Layout]) -> str:
    """Return the release that shares most layouts with these; of equals, the latest."""

    def shared(release: str) -> int:
        return sum(
            (layout.fields == found[name].fields) + (layout.version == found[name].version)
            for name, layout in layouts(release).items()
        )

    return max(reversed(RELEASES), key=shared)

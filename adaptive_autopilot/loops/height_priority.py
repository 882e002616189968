"""Gives up heading to keep height when the motors are at their limit. Only `auto` does this."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference, State
from ..control.maths.vectors import Vec3, clamp

_TOO_LOW_M: Final = 0.5
_CLIMBING_M_S: Final = 0.3
_FULL_THRUST: Final = 0.99  # of the upper limit
_MOST_YAW_ERROR_RAD: Final = 0.5  # beyond this, the heading is being lost and needs its torque
_DEEPEST_CUT: Final = 0.8  # of the yaw rate setpoint
_ONSET_S: Final = 0.3
_RELEASE_S: Final = 2.0  # longer than the dips in thrust while the vehicle sways


class HeightPriority:
    """PX4's allocator takes up to 15% of the thrust for yaw, so a heavily loaded vehicle sinks
    while it turns. Only the setpoint is cut: the rate loop still damps yaw and holds its trim.
    """

    def __init__(self) -> None:
        self._share = 0.0

    def limited(
        self,
        rates: Vec3,
        yaw_error: float,
        thrust_used: float,
        state: State,
        reference: Reference,
        dt: float,
    ) -> Vec3:
        """Return the rate setpoint to fly. `thrust_used` is a fraction of the upper limit."""
        is_needed = (
            thrust_used > _FULL_THRUST
            and state.position[2] - reference.position[2] > _TOO_LOW_M
            and state.velocity[2] > -_CLIMBING_M_S
            and abs(yaw_error) < _MOST_YAW_ERROR_RAD
        )
        change = dt / _ONSET_S if is_needed else -dt / _RELEASE_S
        self._share = clamp(self._share + change, 0.0, 1.0)
        return (rates[0], rates[1], rates[2] * (1.0 - _DEEPEST_CUT * self._share))

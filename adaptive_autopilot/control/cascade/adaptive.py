"""Where an adaptive law joins a fixed loop."""

from __future__ import annotations

from ..maths.vectors import ZERO, Vec3


class AdaptiveTerm:
    """What is added to a fixed loop's output. This one adds nothing, which is PX4's own loop."""

    def update(
        self,
        error: Vec3,
        dt: float,
        saturated: bool,
        integral: Vec3,
        derivative: Vec3,
        feedforward: Vec3,
    ) -> Vec3:
        """Return u. `integral` and `derivative` are those of the fixed loop beside it."""
        return ZERO

    def integral_gain_cut(self) -> Vec3:
        """Return how much of its own I gain the fixed loop should leave out."""
        return ZERO

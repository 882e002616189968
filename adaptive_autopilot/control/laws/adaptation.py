"""The adaptive term that sits beside each fixed loop: three independent RCAC axes."""

from __future__ import annotations

from typing import Final

from ..cascade.tuning import LoopTuning
from ..identification.model import Pid
from ..maths.vectors import ZERO, Vec3, clamp
from ..rcac.algorithm import Rcac

_FADE_S: Final = 0.5


class AdaptiveTerm:
    """Its owner sets `applied` and `learning` before each step; both start off."""

    def __init__(self, tuning: LoopTuning) -> None:
        self._tuning = tuning
        self.is_iir = tuning.law.iir
        self.applied = False
        self.learning = False
        self.share = 0.0  # of the output that is applied; it fades so that switching does not bump
        self.x = Rcac(tuning.gains, tuning.law, 0)
        self.y = Rcac(tuning.gains, tuning.law, 1)
        self.z = Rcac(tuning.gains, tuning.law, 2)

    def reset(self) -> None:
        """Forget all that was learned."""
        gains, law = self._tuning.gains, self._tuning.law
        self.x, self.y, self.z = Rcac(gains, law, 0), Rcac(gains, law, 1), Rcac(gains, law, 2)

    def retune(self, tuning: LoopTuning) -> None:
        """Take new fixed gains or a new P0, and keep θ."""
        self._tuning = tuning
        for axis in (self.x, self.y, self.z):
            axis.retune(tuning.gains, tuning.law)

    def follow(self, goals: list[Pid], crossovers: list[float]) -> None:
        for number, axis in enumerate((self.x, self.y, self.z)):
            axis.follow(goals[number], crossovers[number])

    def cuts(self) -> int:
        """Return how often an oscillation has lowered a guided gain."""
        x, y, z = self.x.guide, self.y.guide, self.z.guide
        return 0 if x is None or y is None or z is None else x.cuts + y.cuts + z.cuts

    def excuse(self, level: float, z: float) -> None:
        """Tell the guided axes how much error the reference's motion may be forcing."""
        for guide, forced in ((self.x.guide, level), (self.y.guide, level), (self.z.guide, z)):
            if guide is not None:
                guide.excuse(forced)

    def unwind(self) -> None:
        for guide in (self.x.guide, self.y.guide, self.z.guide):
            if guide is not None:
                guide.unwind()

    def heed(self, inner: AdaptiveTerm) -> None:
        """An oscillation of the inner loop may be driven by a fixed gain above this one's bound."""
        if inner.x.has_oscillated() or inner.y.has_oscillated():
            for axis in (self.x, self.y):
                if axis.bounds is not None:
                    axis.bounds.enforce_gain_max()

    def allow(self, headroom: float, spared: float) -> None:
        """Scale the horizontal bounds, but leave the fixed gain, up to `spared`."""
        for bounds in (self.x.bounds, self.y.bounds):
            if bounds is not None:
                bounds.headroom = headroom
                bounds.spared = spared

    def update(
        self,
        error: Vec3,
        dt: float,
        saturated: bool,
        integral: Vec3,
        derivative: Vec3,
        feedforward: Vec3,
    ) -> Vec3:
        """Return u = φθ. `integral` and `derivative` are those of the fixed loop beside it."""
        wanted = self.applied and self._tuning.law.enabled
        share = self.share = clamp(self.share + (dt if wanted else -dt) / _FADE_S, 0.0, 1.0)
        if share == 0.0:
            return ZERO
        learn = wanted and self.learning
        return (
            share
            * self.x.update(
                error[0], integral[0], derivative[0], feedforward[0], dt, learn, saturated
            ),
            share
            * self.y.update(
                error[1], integral[1], derivative[1], feedforward[1], dt, learn, saturated
            ),
            share
            * self.z.update(
                error[2], integral[2], derivative[2], feedforward[2], dt, learn, saturated
            ),
        )

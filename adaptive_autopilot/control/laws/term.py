"""The adaptive term beside one fixed loop: the chosen law, once for each axis."""

from __future__ import annotations

from typing import Final

from ..cascade.adaptive import AdaptiveTerm
from ..cascade.tuning import LoopTuning
from ..identification.model import Pid
from ..maths.vectors import ZERO, Vec3, clamp, element, scale
from .auto import AutoLaw
from .bounds import Bounds
from .law import AxisLaw, GainRange
from .paper import GuardedPaperLaw, PaperLaw
from .robust import RobustLaw

_FADE_S: Final = 0.5


def law_for(tuning: LoopTuning, axis: int) -> AxisLaw:
    """The parameters decide, not the preset's name: any guard makes the paper's law `robust`."""
    law = tuning.law
    if law.under_ceiling:
        is_papers = law.regressors == "flown" and law.uses_rcac
        return GuardedPaperLaw(tuning, axis) if is_papers else AutoLaw(tuning, axis)
    switches = (law.regressors == "scaled", law.iir, law.anti_windup, law.variable_forgetting)
    sizes = law.dead_zone + law.filter_lag + law.memory_s + law.leakage_s
    if any(switches) or sizes + law.bandwidth[axis] + law.gain_max[axis] > 0.0:
        return RobustLaw(tuning, axis)
    return PaperLaw(tuning, axis)


class LawTerm(AdaptiveTerm):
    """Its owner sets `applied` and `learning` before each step; both start off."""

    def __init__(self, tuning: LoopTuning) -> None:
        self._tuning = tuning
        self.is_iir = tuning.law.iir and not tuning.law.under_ceiling
        self.applied = False
        self.learning = False
        self.share = 0.0  # of the output that is applied; it fades so that switching does not bump
        self.reset()

    def reset(self) -> None:
        """Forget all that was learned."""
        self.axes = [law_for(self._tuning, axis) for axis in range(3)]
        self.ranges: list[GainRange] = []
        for axis in self.axes:
            if isinstance(axis, (AutoLaw, GuardedPaperLaw)):
                self.ranges.append(axis.range)
        self._level_bounds: list[Bounds] = []
        for axis in self.axes[:2]:
            if isinstance(axis, RobustLaw) and axis.bounds is not None:
                self._level_bounds.append(axis.bounds)

    def retune(self, tuning: LoopTuning) -> None:
        self._tuning = tuning
        for axis in self.axes:
            axis.retune(tuning)

    def update(
        self,
        error: Vec3,
        dt: float,
        saturated: bool,
        integral: Vec3,
        derivative: Vec3,
        feedforward: Vec3,
    ) -> Vec3:
        wanted = self.applied and self._tuning.law.enabled
        share = self.share = clamp(self.share + (dt if wanted else -dt) / _FADE_S, 0.0, 1.0)
        if share == 0.0:
            return ZERO
        learn = wanted and self.learning
        x, y, z = self.axes
        return (
            share
            * x.update(error[0], integral[0], derivative[0], feedforward[0], dt, learn, saturated),
            share
            * y.update(error[1], integral[1], derivative[1], feedforward[1], dt, learn, saturated),
            share
            * z.update(error[2], integral[2], derivative[2], feedforward[2], dt, learn, saturated),
        )

    def integral_gain_cut(self) -> Vec3:
        x, y, z = self.axes
        cut = (x.integral_gain_cut(), y.integral_gain_cut(), z.integral_gain_cut())
        return scale(cut, self.share)

    def gains(self, term: int) -> Vec3:
        """Return one total gain on each axis: 0 for P, 1 for I, 2 for D."""
        x, y, z = self.axes
        share = self.share
        return (
            element(x.totals(share), term),
            element(y.totals(share), term),
            element(z.totals(share), term),
        )

    # Under the ceiling

    def flown(self) -> list[Pid]:
        return [Pid(*axis.totals(self.share)) for axis in self.axes]

    def follow(self, ceiling: list[Pid]) -> None:
        for axis, each in enumerate(self.ranges):
            each.set(each.own, ceiling[axis])

    def keep_pace(self, ratios: list[float], inner: Vec3, speed: Vec3) -> None:
        """Take the P gain and the bandwidth with which the loop inside this one flies now."""
        ranges = self.ranges
        if ranges:
            x, y, z = ranges[0], ranges[1], ranges[2]
            x.allowed, x.lag_s = ratios[0] * inner[0], 1.0 / max(speed[0], 0.1)
            y.allowed, y.lag_s = ratios[1] * inner[1], 1.0 / max(speed[1], 0.1)
            z.allowed, z.lag_s = ratios[2] * inner[2], 1.0 / max(speed[2], 0.1)

    def take_integrals(self, axes: Vec3 = (1.0, 1.0, 1.0)) -> Vec3:
        """Return the integrators of the axes that are not 0, and clear them."""
        x, y, z = [
            law.take_integral() if wanted and isinstance(law, AutoLaw) else 0.0
            for law, wanted in zip(self.axes, axes, strict=True)
        ]
        return (self.share * x, self.share * y, self.share * z)

    # For `robust`

    def limit_for_noise(self, headroom: float, spared: float) -> None:
        """Scale the horizontal bounds, but leave the fixed gain, up to `spared`."""
        for bounds in self._level_bounds:
            bounds.headroom = headroom
            bounds.spared = spared

    def limit_for_inner_loop(self, inner: LawTerm) -> None:
        """An oscillation of the inner loop may be driven by a fixed gain above this one's bound."""
        for each in inner._level_bounds:
            if each.has_oscillated:
                for bounds in self._level_bounds:
                    bounds.enforce_gain_max()

"""The paper's law: RCAC with G_f as one step's delay, unguarded or under the ceiling."""

from __future__ import annotations

from ..cascade.tuning import LoopTuning
from ..maths.vectors import Vec4, clamp
from ..rcac.algorithm import Rcac
from ..rcac.regressors import regressors_for
from .law import AxisLaw, GainRange, of_axis, own_gains


class PaperLaw(AxisLaw):
    def __init__(self, tuning: LoopTuning, axis: int) -> None:
        law = self._law = tuning.law
        self.rcac = Rcac(of_axis(law.theta0, axis), law.p0, law.sigma[axis])
        self._axis = axis
        self._regressors = regressors_for(law, of_axis(tuning.gains, axis), of_axis(law.mask, axis))
        self._phi: Vec4 = (0.0, 0.0, 0.0, 0.0)  # of the last step, as is u
        self._u = 0.0

    def update(
        self,
        error: float,
        integral: float,
        derivative: float,
        feedforward: float,
        dt: float,
        learn: bool,
        saturated: bool,
    ) -> float:
        if learn and dt > 0.0:  # the weight makes P0 mean the same at any sample rate
            self.rcac.learn(error, self._phi, self._u, dt / self._law.sample_s)
        self._project()
        self._phi = self._regressors.update(error, integral, derivative, feedforward, dt)
        self._u = self.rcac.control(self._phi)
        return self._u * self._law.unit

    def theta(self) -> Vec4:
        return self.rcac.rls.theta

    def totals(self, share: float) -> Vec4:
        return self._regressors.totals(self.theta(), share)

    def retune(self, tuning: LoopTuning) -> None:
        self._law = tuning.law
        self.rcac.set_p0(tuning.law.p0)
        self._regressors.fixed = of_axis(tuning.gains, self._axis)

    def _project(self) -> None:
        """Nothing bounds θ."""


class GuardedPaperLaw(PaperLaw):
    """For the regressors that the paper's authors flew: θ adds to P, and scales I."""

    def __init__(self, tuning: LoopTuning, axis: int) -> None:
        super().__init__(tuning, axis)
        self.range = GainRange(own_gains(tuning, axis))

    def retune(self, tuning: LoopTuning) -> None:
        super().retune(tuning)
        self.range.set(own_gains(tuning, self._axis), self.range.top)

    def ceiling(self) -> float:
        return self.range.most()

    def _project(self) -> None:
        limits, unit, (p, i, _, _) = self.range, self._law.unit, self.theta()
        own, floor = limits.own, limits.floor
        p = clamp(p, (floor.p - own.p) / unit, (limits.most() - own.p) / unit)
        i = clamp(i, floor.i / own.i - 1.0, limits.top.i / own.i - 1.0) if own.i > 0.0 else 0.0
        self.rcac.rls.theta = (p, i, 0.0, 0.0)

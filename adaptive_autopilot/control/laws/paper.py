"""The paper's law: RCAC with G_f as one step's delay, and no guards."""

from __future__ import annotations

from ..cascade.tuning import LoopTuning
from ..maths.vectors import Vec4
from ..rcac.algorithm import Rcac
from ..rcac.regressors import regressors_for
from .law import AxisLaw, of_axis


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

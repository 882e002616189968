"""What the two halves of the controller share: each is a pure function of the steps it is fed."""

from __future__ import annotations

import functools
import math
from typing import Final

from ..control.cascade.tuning import Tuning
from ..control.design.gain_set import GainSet
from ..control.identification.noise import VelocityNoise
from ..control.laws.term import LawTerm
from ..control.maths.vectors import ZERO
from ..messages import ALOFT, Adaptation, Gains, Guidance, LoopTrace, Message, Phase, Step
from ..parameters.schema import TERMS

IDLE: Final = LoopTrace(ZERO, ZERO, ZERO, ZERO)


@functools.cache
def _gain_names(loop: str, axis: str, is_iir: bool, is_bounded: bool) -> list[str]:
    names = [f"{loop}/{term}/{axis}/{kind}" for term in TERMS[loop] for kind in ("theta", "total")]
    names += [f"{loop}/lag/{axis}/theta", f"{loop}/pole/{axis}/theta"] if is_iir else []
    return names + [f"{loop}/p/{axis}/max"] * is_bounded


class Controller:
    """Two cascaded loops, and the control of their adaptation."""

    def __init__(self, tuning: Tuning, level: str) -> None:
        self.tuning = tuning
        self.level = level
        self._epoch = 0
        self._start()

    def _start(self) -> None:
        """Create all that lasts for one flight."""
        self._terms: dict[str, LawTerm] = {}
        self._noise = VelocityNoise()
        self._mode = Adaptation.OFF
        self._learning = False

    def retune(self, tuning: Tuning) -> None:
        raise NotImplementedError

    def flown(self) -> GainSet:
        return {loop: term.flown() for loop, term in self._terms.items()}

    def gains(self, stamp_us: int) -> Gains:
        names: list[str] = []
        values: list[float] = []
        for loop, term in self._terms.items():
            for letter, axis in zip("xyz", term.axes, strict=True):
                totals, theta, ceiling = axis.totals(term.share), axis.theta(), axis.ceiling()
                names += _gain_names(loop, letter, term.is_iir, ceiling < math.inf)
                for slot in range(len(TERMS[loop])):
                    values.append(0.0 if term.is_iir and 1 <= slot <= 2 else theta[slot])
                    values.append(totals[slot])
                if term.is_iir:
                    values += [theta[1], theta[2]]
                if ceiling < math.inf:
                    values.append(ceiling)
        return Gains(stamp_us, tuple(names), values)

    def model(self, stamp_us: int) -> list[Message]:
        """Return the messages that tell what is known of the aircraft."""
        raise NotImplementedError

    def _headroom(self, step: Step) -> float:
        """Both halves measure the noise from the same samples, so their bounds move together."""
        self._noise.update(step.state.velocity, step.dt if step.guidance.phase in ALOFT else 0.0)
        return self._noise.headroom(self.tuning.noise_limit)

    def _steer_adaptation(self, guidance: Guidance) -> None:
        """Nothing is learned in the final descent, since the ground may come at any moment."""
        mode = guidance.adaptation
        learning = mode is Adaptation.LEARNING and guidance.phase is not Phase.LANDING
        reset = guidance.adaptation_epoch != self._epoch
        if reset and guidance.phase not in ALOFT:
            self._start()
        if reset or mode is not self._mode or learning != self._learning:
            self._epoch, self._mode, self._learning = guidance.adaptation_epoch, mode, learning
            for term in self._terms.values():
                term.applied = mode is not Adaptation.OFF
                term.learning = learning
                if reset:
                    term.reset()
            if reset:
                self._forget()

    def _forget(self) -> None:
        """Drop the model, as the adaptive gains have just been."""

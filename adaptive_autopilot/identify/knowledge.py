"""What is known of an aircraft, as the design of its gains takes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..control.identification.model import Aircraft, Axis
from .gyro_spectrum import GyroSpectrum
from .resonances import Resonance, bending
from .spectra import FrequencyResponse, plant_response
from .tune import Complex, Tune

_CLEAR = 4.0  # a response, in its standard deviations


@dataclass(frozen=True)
class Knowledge:
    """Lists are by channel: roll, pitch, yaw and, where it applies, thrust."""

    aircraft: Aircraft
    tune: Tune
    reasons: list[str]
    """Why a channel was not identified, or else empty. Its model is then only a likely one."""
    resonances: list[list[Resonance]]
    coarse: list[FrequencyResponse]
    fine: list[FrequencyResponse]
    spectra: list[GyroSpectrum | None]
    """Under `tune`."""
    verified_hz: float = field(default=0.0, kw_only=True)
    """Higher rate gains than the tune's flew across the link, with measured margins up to this."""

    @classmethod
    def of_model(
        cls, aircraft: Aircraft, tune: Tune, spectra: list[GyroSpectrum | None] | None = None
    ) -> Knowledge:
        """For a rigid model that comes without its measurements."""
        nothing = plant_response([], (0.0, 0.0))
        measured = ([nothing] * 4, [nothing] * 3, spectra or [None] * 3)
        return Knowledge(aircraft, tune, [""] * 4, [[], [], []], *measured)

    def band_hz(self, number: int) -> tuple[float, float] | None:
        """Return the lowest and highest frequency at which a channel's response is clear."""
        hertz = np.concatenate(
            [
                each.hertz[np.abs(each.plant) > _CLEAR * each.sd]
                for each in (self.coarse[number], *self.fine[number : number + 1])
            ]
        )
        return (float(hertz.min()), float(hertz.max())) if len(hertz) else None


def plant_of(axis: Axis, resonances: Sequence[Resonance], s: Complex) -> Complex:
    response: Complex = axis.response(s) * bending(resonances, s)
    return response


def rate_plants(axis: Axis, resonances: Sequence[Resonance], s: Complex) -> Complex:
    """Return a row for the model, and one for each end of its uncertainty.

    Less delay is the worse for some resonances, so with one that end is added.
    """
    strong, weak = axis.corners()
    ends = [strong, weak]
    if resonances:
        ends.append(replace(strong, delay=axis.delay - 2.0 * axis.delay_sd))
    sharpest = [each.sharpest() for each in resonances]
    return np.array([plant_of(axis, resonances, s), *(plant_of(end, sharpest, s) for end in ends)])

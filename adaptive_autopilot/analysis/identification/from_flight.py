"""Gains for PX4 alone, from the model that the preset `auto` identified in flight."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq

from ...control.design.gain_set import GainSet
from ...control.identification.model import Aircraft, Pid
from ...control.identification.probe import THOROUGH
from ...logs.table import Flight
from ..oscillation.spectra import even_gyro
from ..px4_parameters import Export
from .designed import designed_parameters
from .estimate import WORST_SD
from .gyro_spectrum import GyroSpectrum, Rest, cross_checked, spectrum_of
from .in_flight import last_gain
from .knowledge import Knowledge
from .step import next_step
from .tune import Tune

_HIGHEST_SINE_HZ = 1.1 * max(map(max, THOROUGH.harmonics)) / THOROUGH.period_s


def designed_in_flight(flight: Flight, aircraft: Aircraft, tune: Tune) -> Export:
    """The companion's own gains are not exported: they count on its feedforward and link."""
    # Drag damps, and its standard deviation is unknown.
    cautious = replace(aircraft, drag=0.5 * aircraft.drag)
    known = Knowledge.of_model(cautious, tune, flight_spectra(flight))
    if not aircraft.thrust.effectiveness_sd < WORST_SD * aircraft.thrust.effectiveness:
        known = replace(known, reasons=["", "", "", "thrust was hardly probed"])
    sharpness = tune.settings.number("adaptation.model.sharpness")
    step = next_step(known, sharpness, [_flown(flight, tune, share) for share in (0.5, 1.0)])
    export = designed_parameters(known, step, aircraft.hover_thrust)
    start = (
        "For the attitude, velocity and position loops, the step starts from the gains that "
        "RCAC reached in flight, so they can be several steps from the values under 'before'."
    )
    return replace(export, notes=[*export.notes, start]) if export.changes else export


def _flown(flight: Flight, tune: Tune, share: float) -> GainSet:
    """Return gains on the way from PX4's own to those with which the companion ended.

    What it added to PX4's rate gains went through the link, and proves nothing of fast motion.
    """

    def towards(loop: str, axis: str, own: Pid) -> Pid:
        p, i, d = (
            start + share * (last_gain(flight, name, flight.end_s, start) - start)
            for term, start in zip("pid", (own.p, own.i, own.d), strict=True)
            for name in [f"{loop}/{term}/{axis}/total"]
        )
        return Pid(p, max(i, 0.0), max(d, 0.0), own.ff) if p > 0.0 else own

    return {
        loop: axes if loop == "rate" else [towards(loop, *each) for each in zip("xyz", axes)]  # noqa: B905
        for loop, axes in tune.gains.items()
    }


def flight_spectra(flight: Flight) -> list[GyroSpectrum | None]:
    """It may probe for most of a flight, and its sines would pass for resonances. So they
    are taken out, and at their frequencies the motion counts as explained.
    """
    gyro, probe = even_gyro(flight), flight.signal("probe")
    if gyro is None:
        return [None] * 3
    time_s, step_s = gyro.time_s, float(gyro.time_s[1] - gyro.time_s[0])
    columns = [] if probe is None else [np.interp(time_s, probe.time_s, z) for z in probe.values.T]
    sines = list(filter(np.ptp, np.nan_to_num(columns)))
    probed = rfftfreq(len(time_s), step_s) < _HIGHEST_SINE_HZ * bool(sines)
    turning = (np.gradient(rates, step_s) for rates in gyro.values.T)
    rests = (
        Rest(each, irfft(rfft(each) * probed, len(each)), np.ones(len(each)), sines)
        for each in turning
    )
    return cross_checked([spectrum_of([each], step_s, 1.0 / step_s) for each in rests])

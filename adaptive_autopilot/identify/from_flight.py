"""Gains for PX4 alone, from the model that the preset `auto` identified in flight."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq
from scipy.interpolate import CubicSpline

from ..analysis.flown_model import last_gain
from ..analysis.oscillation.spectra import even_gyro
from ..control.design.gain_set import CHANNEL_NAMES, GainSet
from ..control.identification.model import Aircraft, Pid
from ..control.identification.probe import QUICK, THOROUGH
from ..identifier.experiment import HIGHEST_PEAK, PEAK_UNCERTAINTY
from ..logs.samples import runs
from ..logs.table import Flight
from .designed import designed_parameters
from .estimate import WORST_SD
from .gyro_spectrum import GyroSpectrum, Rest, cross_checked, spectrum_of
from .knowledge import Knowledge
from .px4_parameters import Export
from .step import next_step
from .tune import Tune

_ALOFT_M, _GAP_S, _SHORTEST_S, _QUIET_S = 1.0, 0.1, 3.0, 10.0
_VERIFIED_HZ = 1.1 * max(map(max, QUICK.harmonics)) / QUICK.period_s
_HIGHEST_SINE_HZ = 1.1 * max(map(max, THOROUGH.harmonics)) / THOROUGH.period_s


def designed_in_flight(flight: Flight, aircraft: Aircraft, tune: Tune) -> Export:
    """The companion's own gains are not exported: they count on its feedforward and link."""
    # Drag damps, and its standard deviation is unknown.
    cautious = replace(aircraft, drag=0.5 * aircraft.drag)
    known = Knowledge.of_model(cautious, tune, flight_spectra(flight))
    if not aircraft.thrust.effectiveness_sd < WORST_SD * aircraft.thrust.effectiveness:
        known = replace(known, reasons=["", "", "", "thrust was hardly probed"])
    peaks = (
        last_gain(flight, f"tuner/measured_peak/{name}/value", flight.end_s, 0.0)
        for name in CHANNEL_NAMES[:3]
    )
    # Yaw is measured least well, so it only must not be clearly too high, as in flight.
    limits = (HIGHEST_PEAK, HIGHEST_PEAK, HIGHEST_PEAK + PEAK_UNCERTAINTY)
    x, y, z = (0.0 < peak <= limit for peak, limit in zip(peaks, limits, strict=True))
    verified = "xyz"[: 2 + z] if x and y else ""
    known = replace(known, verified_hz=_VERIFIED_HZ * bool(verified))
    sharpness = tune.settings.number("adaptation.model.sharpness")
    flown = [_flown(flight, tune, share, verified) for share in (0.3, 0.6, 1.0)]
    export = designed_parameters(known, next_step(known, sharpness, flown), aircraft.hover_thrust)
    start = (
        "The step starts from the gains that flew at the end, so they can be several steps from "
        "the values under 'before'."
    )
    return replace(export, notes=[*export.notes, start]) if export.changes else export


def _flown(flight: Flight, tune: Tune, share: float, verified: str) -> GainSet:
    """Return gains on the way from PX4's own to those with which the companion ended.

    What it added to PX4's rate gains went through the link, and proves nothing of fast motion. So
    its D never counts, and its P and I only on the axes whose margins were measured.
    """

    def towards(loop: str, axis: str, own: Pid) -> Pid:
        p, i, d = (
            start + share * (last_gain(flight, name, flight.end_s, start) - start)
            for term, start in zip("pid", (own.p, own.i, own.d), strict=True)
            for name in [f"{loop}/{term}/{axis}/total"]
        )
        if p <= 0.0 or (loop == "rate" and axis not in verified):
            return own
        return Pid(p, max(i, 0.0), own.d if loop == "rate" else max(d, 0.0), own.ff)

    return {
        loop: [towards(loop, axis, own) for axis, own in zip("xyz", axes, strict=True)]
        for loop, axes in tune.gains.items()
    }


def _unprobed_spectra(flight: Flight) -> list[GyroSpectrum | None] | None:
    """The time that the pilot flew counts too."""
    time_s, probe, rates = flight.time_s, flight.signal("probe"), flight.columns["rates"]
    if probe is None or "stamp_s" not in flight.signals:
        return None
    down, stamps_s = flight.columns["position"][:, 2], flight.signals["stamp_s"].values
    ground, steps_s = down[np.isfinite(down)][0], np.diff(stamps_s, prepend=-np.inf)
    is_quiet = np.interp(time_s, probe.time_s, np.abs(probe.values).sum(axis=1)) == 0.0
    is_quiet &= (flight.tracked | (np.abs(down - ground) > _ALOFT_M)) & np.isfinite(rates[:, 0])
    is_quiet &= (steps_s > 0.0) & (steps_s < _GAP_S)
    # PX4 samples unevenly, in a pattern that would make a peak of its own.
    step_s = float(steps_s[is_quiet].sum() / max(is_quiet.sum(), 1))
    parts = [
        CubicSpline(stamps_s[a:b], rates[a:b])(np.arange(stamps_s[a], stamps_s[b - 1], step_s))
        for a, b in runs(is_quiet)
        if (b - a) * step_s > _SHORTEST_S
    ]
    if sum(map(len, parts)) * step_s < _QUIET_S:
        return None
    rests = (
        [
            Rest(np.gradient(each[:, n], step_s), 0.0 * each[:, n], np.ones(len(each)))
            for each in parts
        ]
        for n in range(3)
    )
    return cross_checked([spectrum_of(each, step_s, 1.0 / step_s) for each in rests])


def flight_spectra(flight: Flight) -> list[GyroSpectrum | None]:
    """The probe's sines would pass for resonances, and so would their sums and aliases. So the
    time without the probe is used if there is enough of it. Otherwise the sines are taken out, and
    at their frequencies the motion counts as explained.
    """
    if (quiet := _unprobed_spectra(flight)) is not None:
        return quiet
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

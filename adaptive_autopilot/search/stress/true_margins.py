"""The sensitivity peak of a set of gains on the simulator's own aircraft and link."""

from __future__ import annotations

import math
from dataclasses import replace

from ...control.design.gain_set import CHANNEL_NAMES, THRUST, fixed_gains
from ...control.design.sensitivity import ON_BOARD_LAG_S, CommandLoop, rate_paths
from ...control.identification.model import Aircraft
from ...parameters.settings import Settings
from ...parameters.tuning import tuning_from
from ...settings.overrides import simulated
from ...sim.monitor import Monitor
from ...sim.population import OWN, airframe_of, stored_model
from ...sim.snapshot import Snapshot

HIGHEST_PEAK = 3.5  # which guarantees only 2.9 dB and 16°
_WORSE = 1.25
_LASTING = 3  # snapshots, 5 s apart, so that a changed aircraft can be identified again


class TruePlant:
    """A linear model, without the frame's bending or a slung load's swing."""

    def __init__(self, settings: Settings) -> None:
        truth = stored_model(Settings(settings.values | {"vehicle.stored_model": OWN}))
        self._level = settings.text("level")
        if self._level == "position":  # PX4 closes every loop on board
            truth["model.link_delay_s"] = ON_BOARD_LAG_S
        tuning = tuning_from(simulated(Settings(settings.values | truth)))
        assert tuning.learning.stored is not None
        self._empty, self._frame = tuning.learning.stored, airframe_of(settings)
        self._paths = rate_paths(tuning, "torque" if self._level == "torque" else "rates")
        self._hertz, self._fixed = tuning.velocity_derivative_hz, fixed_gains(tuning)

    def fixed_peak(self) -> float:
        """Return that of the fixed gains on the empty airframe."""
        loops = (CommandLoop(self._empty, n, self._paths, self._hertz) for n in range(4))
        return max(loop.peak(loop.of(self._fixed)) for loop in loops)

    def lost_margin(self, flight: Monitor) -> str:
        """Say where the gains that flew had too little margin for 10 s, and less than the fixed
        ones. At level `position` the model does not describe the adaptive terms.
        """
        if self._level == "position":
            return ""
        for channel, name in enumerate(CHANNEL_NAMES):
            lasted = 0
            for moment in flight.snapshots:
                seen = self._excess(moment, channel)
                lasted = lasted + 1 if seen else 0
                if lasted == _LASTING:
                    return f"{name} {seen}, at {moment.time_s:.0f} s"
        return ""

    def _excess(self, moment: Snapshot, channel: int) -> str:
        loop = CommandLoop(self._as_it_is(moment), channel, self._paths, self._hertz)
        peak = loop.peak(loop.of(moment.gains), moment.observer * (channel == THRUST))
        if peak <= HIGHEST_PEAK or peak <= _WORSE * (fixed := loop.peak(loop.of(self._fixed))):
            return ""
        own = f"has a sensitivity peak of {peak:.1f}" if peak < math.inf else "is unstable"
        return f"{own}, against {fixed:.1f} with the fixed gains"

    def _as_it_is(self, moment: Snapshot) -> Aircraft:
        frame, empty = self._frame, self._empty
        steeper = (moment.rotor_speed / frame.hover_speed()) ** (frame.thrust_exponent - 1.0)
        slope = steeper * moment.strength * moment.voltage
        roll, pitch, yaw = (
            replace(axis, effectiveness=axis.effectiveness * slope * was / now)
            for axis, was, now in zip(
                empty.axes(), frame.inertia_kg_m2, moment.inertia_kg_m2, strict=True
            )
        )
        return replace(empty, roll=roll, pitch=pitch, yaw=yaw)

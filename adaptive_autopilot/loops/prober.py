"""When the attitude loop's node adds the probe to its commands."""

from __future__ import annotations

import math
from typing import Final

from ..control.identification.motion import Motion
from ..control.identification.probe import QUICK, THOROUGH, THOROUGH_S, THOROUGH_STRENGTH, Probe
from ..control.maths.vectors import GRAVITY, Vec3, Vec4

_FADE_S: Final = 1.0
_STEEPEST: Final = math.cos(math.radians(35.0))  # beyond this the motors have little to spare
_STEEPEST_IN_HOVER: Final = math.cos(math.radians(15.0))


class Prober:
    """In the mission `identify` it probes once, whatever the identifier asks for."""

    def __init__(self, is_thorough: bool) -> None:
        self._is_thorough = is_thorough
        self._probe: Probe | None = None
        self._fading_s = 0.0
        self._has_finished = False

    def strength(self) -> float:
        return 0.0 if self._probe is None else self._probe.strength

    def stop(self) -> None:
        self._probe = None

    def update(self, strength: float, motion: Motion, rate_gain: Vec3, dt: float) -> Vec4:
        """Return what to add to the normalised torque and thrust."""
        probe, steepest = self._probe, _STEEPEST
        if self._is_thorough:
            self._has_finished = self._has_finished or (
                probe is not None and probe.time > THOROUGH_S
            )
            strength, steepest = THOROUGH_STRENGTH * (not self._has_finished), _STEEPEST_IN_HOVER
        if probe is None:
            if strength > 0.0 and dt > 0.0:
                signal = THOROUGH if self._is_thorough else QUICK
                self._probe = Probe(signal, rate_gain, motion.hover_thrust(0.0), strength)
            return (0.0, 0.0, 0.0, 0.0)
        self._fading_s = 0.0 if strength > 0.0 else self._fading_s + dt
        probe.strength = strength or probe.strength
        if self._fading_s > _FADE_S:
            self.stop()
        elif dt <= 0.0:  # a gap, of unknown effect
            probe.discard_open_windows()
        else:
            got = (motion.rates[0], motion.rates[1], motion.rates[2], motion.lift - GRAVITY)
            probe.update(got, float(strength > 0.0 and motion.upright > steepest), dt)
        return probe.value

"""One bending mode of the frame, in roll and in pitch, as the flight controller feels it."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import ZERO, add_scaled, scale, sub
from .noise import STEP_S

_DAMPING: Final = 0.03  # usual for a carbon frame with bolted joints


class Resonance:
    """From the rotors' angular acceleration to the measured rate, it adds
    gain s / (s² + 2 ζ ω s + ω²) to the rigid body's 1 / s.
    """

    def __init__(self, frequency_hz: float, gain: float) -> None:
        self.angle = self.rate = ZERO
        omega = math.tau * frequency_hz
        self._compliance = gain / (omega * omega)
        # The exact step for a held input, since 40 Hz is only six steps long.
        decay, ringing = _DAMPING * omega, omega * math.sqrt(1.0 - _DAMPING * _DAMPING)
        fade = math.exp(-decay * STEP_S)
        cos, sin = fade * math.cos(ringing * STEP_S), fade * math.sin(ringing * STEP_S) / ringing
        self._to_angle = (cos + decay * sin, sin)
        self._to_rate = (-omega * omega * sin, cos - decay * sin)

    def step(self, roll_acceleration: float, pitch_acceleration: float) -> None:
        rest = scale((roll_acceleration, pitch_acceleration, 0.0), self._compliance)
        away, rate = sub(self.angle, rest), self.rate
        self.angle = add_scaled(add_scaled(rest, away, self._to_angle[0]), rate, self._to_angle[1])
        self.rate = add_scaled(scale(away, self._to_rate[0]), rate, self._to_rate[1])

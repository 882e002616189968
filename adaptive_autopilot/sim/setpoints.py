"""What the stand-in for a user's node sends: the habits of real planners and joysticks."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Final

from ..control.cascade.signals import Reference
from ..control.maths.vectors import ZERO, Vec3, add_scaled
from ..missions.requests import FREE
from .noise import Noise

_DOWN_M: Final = -4.0
_RADIUS_M: Final = 4.0
_EASE_S: Final = 3.0
_LEG_S: Final = 7.0
_MESSAGES_PER_S: Final = 50.0
PATTERNS = {
    "circle": "A smooth circle with position, velocity and acceleration, as from a planner.",
    "noisy": "That circle with 3 cm and 0.1 m/s of noise and no acceleration, as from a camera.",
    "decaying": "A velocity that decays towards zero and never is zero, as from a joystick.",
    "stopping": "A velocity that is switched on or off every 3.5 s, in a new direction each time.",
    "steps": "A position that jumps by metres every 7 s, with a new heading.",
}


class Setpoints:
    """Each pattern is a function of time, so that a flight and its twin are asked the same."""

    def __init__(self, seed: int, speed_m_s: float) -> None:
        noise = Noise(seed, 8)
        self._speed = speed_m_s
        self._kept = 0.4 + 0.5 * noise.uniform()
        self._table: list[Vec3] = [noise.normal() for _ in range(1000)]

    def pattern(self, name: str) -> Callable[[float], Reference]:
        return {
            "circle": self._circle,
            "noisy": self._noisy,
            "decaying": self._decaying,
            "stopping": self._stopping,
            "steps": self._steps,
        }[name]

    def _circle(self, time_s: float) -> Reference:
        fading = math.exp(-time_s / _EASE_S)
        speed = self._speed * (1.0 - fading)
        radius = max(_RADIUS_M, 0.4 * self._speed * self._speed)
        angle = (self._speed * time_s - _EASE_S * speed) / radius
        cos, sin = math.cos(angle), math.sin(angle)
        along, inward = self._speed * fading / _EASE_S, speed * speed / radius
        return Reference(
            (radius * sin, radius * (1.0 - cos), _DOWN_M),
            (speed * cos, speed * sin, 0.0),
            (along * cos - inward * sin, along * sin + inward * cos, 0.0),
        )

    def _noisy(self, time_s: float) -> Reference:
        clean, at = self._circle(time_s), int(time_s * _MESSAGES_PER_S)
        position = add_scaled(clean.position, self._random(2 * at), 0.03)
        return Reference(position, add_scaled(clean.velocity, self._random(2 * at + 1), 0.1), FREE)

    def _decaying(self, time_s: float) -> Reference:
        if time_s < 1.0:
            return Reference((0.0, 0.0, _DOWN_M), FREE, FREE)
        share = math.pow(self._kept, max(_MESSAGES_PER_S * (time_s - _LEG_S), 0.0))
        return Reference(FREE, (self._speed * share, 0.0, 0.0), FREE)

    def _stopping(self, time_s: float) -> Reference:
        leg = int(time_s / _LEG_S * 2.0)
        if leg == 0:
            return Reference((0.0, 0.0, _DOWN_M), FREE, FREE)
        bearing = math.pi * self._random(leg)[0]
        velocity = (self._speed * math.cos(bearing), self._speed * math.sin(bearing), 0.0)
        return Reference(FREE, velocity if leg % 2 else ZERO, FREE)

    def _steps(self, time_s: float) -> Reference:
        leg = int(time_s / _LEG_S)
        north, east, turn = self._random(leg) if leg else ZERO
        position = (_RADIUS_M * north, _RADIUS_M * east, _DOWN_M - abs(turn))
        return Reference(position, FREE, FREE, turn)

    def _random(self, number: int) -> Vec3:
        return self._table[number % len(self._table)]

"""Landing gear on which the vehicle can rock, and tip over."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import GRAVITY
from .noise import STEP_S

_HEIGHT: Final = 0.8  # of the centre of mass, over the feet's distance from the middle


class Rocker:
    """Rotation about the feet on one side or the other, in roll or in pitch. Feet do not slide."""

    def __init__(self, half_width_m: float) -> None:
        self.angle = self.rate = 0.0
        self._width = half_width_m
        self._height = _HEIGHT * half_width_m

    def touch(self, angle: float, rate: float, speed: float, mass: float, inertia: float) -> None:
        """The feet catch, so `speed`, towards a positive angle, turns into rotation."""
        self.angle = angle
        self.rate = (inertia * rate + mass * speed * self._height) / self._about_feet(mass, inertia)

    def step(self, moment: float, push: float, lift: float, mass: float, inertia: float) -> None:
        """`push` is the wind's force towards a positive angle."""
        turning, tilt = moment + push * self._height, abs(self.angle)
        side = math.copysign(1.0, self.angle or self.rate or turning)
        lever = self._width * math.cos(tilt) - self._height * math.sin(tilt)
        net = turning + side * (lift * self._width - mass * GRAVITY * lever)
        self.rate += net * STEP_S / self._about_feet(mass, inertia)
        self.angle += self.rate * STEP_S
        if self.angle * side <= 0.0:  # the other feet have met the ground, or never left it
            self.angle = self.rate = 0.0

    def _about_feet(self, mass: float, inertia: float) -> float:
        return inertia + mass * (self._width * self._width + self._height * self._height)

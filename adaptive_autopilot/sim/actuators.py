"""From PX4's thrust and torque to what its motors are told: allocation, and the way to the ESCs."""

from __future__ import annotations

from typing import Final

from ..control.maths.vectors import Vec3, Vec4, clamp
from .body import Rotor
from .noise import STEP_S

_YAW_MARGIN: Final = 0.15


def desaturated(rotors: list[Rotor], thrust: float, torque: Vec3) -> Vec4:
    """Return the thrust and torque that fit, by the priorities of `control.cascade.allocation`."""
    roll, pitch, yaw = torque
    swing = 0.0
    for rotor in rotors:
        swing = max(swing, abs(rotor.mix[0] * roll + rotor.mix[1] * pitch))
    if swing + abs(yaw) < min(thrust, 1.0 - thrust):
        return (thrust, roll, pitch, yaw)
    thrust = clamp(thrust, 0.0, max(1.0 - swing, 0.5))
    room = min(thrust, 1.0 - thrust)
    if swing > room:
        roll, pitch = roll * room / swing, pitch * room / swing
    for rotor in rotors:
        level, turn = rotor.command((thrust, roll, pitch, 0.0)), rotor.mix[2]
        yaw = turn * clamp(turn * yaw, -max(level, 0.0), 1.0 + _YAW_MARGIN - level)
    highest = 1.0
    for rotor in rotors:
        highest = max(highest, rotor.command((thrust, roll, pitch, yaw)))
    return (thrust - (highest - 1.0), roll, pitch, yaw)


class _Slot:
    """Compiled, an attribute holds its numbers as they are. A list would make objects of them."""

    def __init__(self, value: Vec4) -> None:
        self.value = value


class Delay:
    """By any time: between whole steps, it blends the two values that share the step."""

    def __init__(self, delay_s: float, start: Vec4 = (0.0, 0.0, 0.0, 0.0)) -> None:
        steps = int(delay_s / STEP_S)
        self._older = delay_s / STEP_S - steps
        self._slots = [_Slot(start) for _ in range(steps + 2)]
        self._at = 0

    def step(self, controls: Vec4) -> Vec4:
        slots, share = self._slots, self._older
        slots[self._at].value = controls
        self._at = self._after(self._at)
        old, new = slots[self._at].value, slots[self._after(self._at)].value
        return (
            new[0] + share * (old[0] - new[0]),
            new[1] + share * (old[1] - new[1]),
            new[2] + share * (old[2] - new[2]),
            new[3] + share * (old[3] - new[3]),
        )

    def _after(self, at: int) -> int:
        return at + 1 if at + 1 < len(self._slots) else 0

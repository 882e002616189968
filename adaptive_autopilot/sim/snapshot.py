"""The gains that fly at one moment, beside the aircraft as it really is then."""

from __future__ import annotations

from dataclasses import dataclass

from ..control.design.gain_set import GainSet
from ..control.maths.vectors import Vec3
from .closed_loop import ClosedLoop


@dataclass(frozen=True)
class Snapshot:
    time_s: float
    gains: GainSet
    observer: float
    """The vertical observer's bandwidth."""
    inertia_kg_m2: Vec3
    rotor_speed: float
    """The recent mean, as a fraction of the maximum."""
    strength: float
    """The mean thrust of a rotor at that speed, as a fraction of a sound one's."""
    voltage: float


def snapshot(loop: ClosedLoop, rotor_speed: float) -> Snapshot:
    body = loop.vehicle.body
    strengths = [rotor.supply * rotor.efficiency * rotor.health for rotor in body.rotors]
    return Snapshot(
        loop.vehicle.time,
        loop.position_loop.controller.flown() | loop.attitude_loop.controller.flown(),
        loop.position_loop.observer(),
        body.inertia,
        rotor_speed,
        sum(strengths) / len(strengths),
        1.0 if body.battery is None else body.battery.voltage,
    )

"""Where an aircraft's rotors are, and which of them a torque points to."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

# PX4's generic frames in X, by motor: degrees clockwise from the nose, and the sign of the turn.
_GENERIC = {
    4: ((45, 1), (225, 1), (315, -1), (135, -1)),
    6: ((90, -1), (270, 1), (330, -1), (150, 1), (30, 1), (210, -1)),
    8: tuple(
        zip(
            (22.5, 202.5, 67.5, 157.5, 337.5, 247.5, 292.5, 112.5),
            (-1, -1, 1, 1, 1, 1, -1, -1),
            strict=True,
        )
    ),
}
_SIDES = ("front", "front right", "right", "rear right", "rear", "rear left", "left", "front left")
# A third of the angle between two rotors of a quadrotor.
_NEAR_RAD = math.radians(30.0)


class Rotor(NamedTuple):
    bearing: float
    """Clockwise from the nose, in radians."""
    turn: float
    """1 if it turns anticlockwise and so yaws the aircraft to the right, -1, or 0 if unknown."""
    number: int | None = None

    def mix(self) -> tuple[float, float, float]:
        """Return its command for a unit of roll, pitch and yaw torque."""
        return (-math.sin(self.bearing), math.cos(self.bearing), self.turn)

    def evidence(self) -> dict[str, float]:
        return {"bearing_deg": math.degrees(self.bearing) % 360.0, "anticlockwise": self.turn}


@dataclass(frozen=True)
class Rotors:
    count: int
    each: tuple[Rotor, ...] = ()
    """Empty where only their number is known, as in a bag."""

    @classmethod
    def of(cls, px4: Mapping[str, Any], logged: int) -> Rotors:
        """Take them from PX4's parameters, or else assume its generic frame of `logged` motors."""
        count = px4.get("CA_ROTOR_COUNT", 0)
        count = int(count) if 3 <= count <= 12 else 0
        rows = [
            [px4.get(f"CA_ROTOR{n}_{k}", 0.0) for k in ("PX", "PY", "KM")] for n in range(count)
        ]
        length, width = (math.hypot(*(row[k] for row in rows)) for k in (0, 1))
        if length > 0.0 and width > 0.0 and math.isfinite(length + width):
            # PX4's allocator makes up for a frame that is longer than it is wide.
            places = [
                (math.atan2(y / width, x / length), math.copysign(1.0, k)) for x, y, k in rows
            ]
        else:
            places = [(math.radians(at), turn) for at, turn in _GENERIC.get(logged, ())]
        each = tuple(Rotor(at, turn, n + 1) for n, (at, turn) in enumerate(places))
        return cls(len(each) or logged or 4, each)

    def behind(self, roll: float, pitch: float, turn: float) -> Rotor | None:
        """Return the rotor whose command this torque raises most, if one lies in its direction."""
        bearing = bearing_of(roll, pitch)
        if not self.each:
            return Rotor(bearing, turn)

        def apart(rotor: Rotor) -> float:
            return abs(math.remainder(rotor.bearing - bearing, math.tau))

        found = min(
            (each for each in self.each if each.turn * turn >= 0.0), key=apart, default=None
        )
        return found if found and apart(found) < _NEAR_RAD else None

    def name(self, rotor: Rotor) -> str:
        turns = {1.0: ", anticlockwise", -1.0: ", clockwise"}.get(rotor.turn, "")
        if rotor.number is not None:
            return f"motor {rotor.number} of {self.count} ({side(rotor.bearing)}{turns})"
        degrees = math.degrees(math.remainder(rotor.bearing, math.tau))
        return f"the {side(rotor.bearing)} motor ({abs(degrees):.0f}° from the nose{turns})"


def bearing_of(roll: float, pitch: float) -> float:
    """Return the direction of the side that this torque lifts."""
    return math.atan2(-roll, pitch)


def side(bearing: float) -> str:
    return _SIDES[round(bearing / math.tau * len(_SIDES)) % len(_SIDES)]

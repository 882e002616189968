"""Three-vectors as float tuples, which are several times faster than numpy at this size."""

from __future__ import annotations

import math
from typing import Final

Vec3 = tuple[float, float, float]
Vec4 = tuple[float, float, float, float]

# No tuple of floats is marked Final: mypyc then takes it for unset. So each use is a look-up, and
# code that runs for every step of the simulator writes the zeros out.
ZERO: Vec3 = (0.0, 0.0, 0.0)
GRAVITY: Final = 9.80665


def add(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


def sub(a: Vec3, b: Vec3) -> Vec3:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


def mul(a: Vec3, b: Vec3) -> Vec3:
    """Return the element-wise product: a diagonal gain matrix times a vector."""
    return (a[0] * b[0], a[1] * b[1], a[2] * b[2])


def scale(a: Vec3, k: float) -> Vec3:
    return (a[0] * k, a[1] * k, a[2] * k)


def add_scaled(a: Vec3, b: Vec3, k: float) -> Vec3:
    """Return a + k b."""
    return (a[0] + b[0] * k, a[1] + b[1] * k, a[2] + b[2] * k)


def element(a: Vec4, index: int) -> float:
    """Compiled, `a[index]` would first make an object of each number."""
    return a[0] if index == 0 else a[1] if index == 1 else a[2] if index == 2 else a[3]


def dot(a: Vec3, b: Vec3) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vec3, b: Vec3) -> Vec3:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def norm(a: Vec3) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1] + a[2] * a[2])


def horizontal_norm(a: Vec3) -> float:
    return math.sqrt(a[0] * a[0] + a[1] * a[1])


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def clamp_each(a: Vec3, limit: Vec3) -> Vec3:
    """Return `a` with each element held within ± its limit."""
    return (
        clamp(a[0], -limit[0], limit[0]),
        clamp(a[1], -limit[1], limit[1]),
        clamp(a[2], -limit[2], limit[2]),
    )


def is_finite(a: Vec3) -> bool:
    total = a[0] + a[1] + a[2]
    return total - total == 0.0

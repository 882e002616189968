"""Unit quaternions (w, x, y, z) that turn body FRD vectors into NED, as in PX4."""

from __future__ import annotations

import math
from typing import Final

from .vectors import Vec3, clamp

Quat = tuple[float, float, float, float]

IDENTITY: Quat = (1.0, 0.0, 0.0, 0.0)

# mypyc calls these three through Python. As constants, they are at least not looked up each time.
atan2: Final = math.atan2
_acos: Final = math.acos
_asin: Final = math.asin


def multiply(a: Quat, b: Quat) -> Quat:
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    return (
        aw * bw - ax * bx - ay * by - az * bz,
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
    )


def inverse(q: Quat) -> Quat:
    return (q[0], -q[1], -q[2], -q[3])


def normalised(q: Quat) -> Quat:
    w, x, y, z = q
    k = 1.0 / math.sqrt(w * w + x * x + y * y + z * z)
    return (w * k, x * k, y * k, z * k)


def rotate(q: Quat, v: Vec3) -> Vec3:
    """Return the body vector `v` resolved in NED."""
    w, x, y, z = q
    vx, vy, vz = v
    tx = 2.0 * (y * vz - z * vy)
    ty = 2.0 * (z * vx - x * vz)
    tz = 2.0 * (x * vy - y * vx)
    return (
        vx + w * tx + y * tz - z * ty,
        vy + w * ty + z * tx - x * tz,
        vz + w * tz + x * ty - y * tx,
    )


def turned(q: Quat, angles: Vec3) -> Quat:
    """Return `q` after a small rotation about the body axes."""
    return normalised(multiply(q, (1.0, 0.5 * angles[0], 0.5 * angles[1], 0.5 * angles[2])))


def turn_between(before: Quat, after: Quat) -> Vec3:
    """Return the small rotation from one attitude to the next, about the body axes."""
    w, x, y, z = multiply(inverse(before), after)
    k = 2.0 if w >= 0.0 else -2.0
    return (k * x, k * y, k * z)


def body_down(q: Quat) -> Vec3:
    """Return the body's down axis k_Q resolved in NED."""
    w, x, y, z = q
    return (2.0 * (x * z + w * y), 2.0 * (y * z - w * x), 1.0 - 2.0 * (x * x + y * y))


def tilt_of(q: Quat) -> float:
    return _acos(clamp(body_down(q)[2], -1.0, 1.0))


def yaw_of(q: Quat) -> float:
    w, x, y, z = q
    return atan2(2.0 * (w * z + x * y), 1.0 - 2.0 * (y * y + z * z))


def roll_pitch_yaw(q: Quat) -> Vec3:
    w, x, y, z = q
    roll = atan2(2.0 * (w * x + y * z), 1.0 - 2.0 * (x * x + y * y))
    return (roll, _asin(clamp(2.0 * (w * y - x * z), -1.0, 1.0)), yaw_of(q))


def wrap_angle(angle: float) -> float:
    """Return the same direction within [-π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def from_euler(yaw: float, pitch: float, roll: float) -> Quat:
    """Return the attitude of the 3-2-1 Euler angles Ψ, Θ, Φ."""
    cy, sy = math.cos(0.5 * yaw), math.sin(0.5 * yaw)
    cp, sp = math.cos(0.5 * pitch), math.sin(0.5 * pitch)
    cr, sr = math.cos(0.5 * roll), math.sin(0.5 * roll)
    return (
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    )


def f2q(thrust_ned: Vec3, yaw: float) -> Quat:
    """Return the attitude with azimuth `yaw` whose rotors push along `thrust_ned`.

    Thrust acts along -k_Q, so k_Q = -f/|f|, and tan Φ takes a minus sign; the paper prints neither.
    No thrust gives a level attitude.
    """
    north, east, down = thrust_ned
    cy, sy = math.cos(yaw), math.sin(yaw)
    forward = -(cy * north + sy * east)
    right = sy * north - cy * east
    upright = math.sqrt(forward * forward + down * down)
    if upright < 1e-9:
        return from_euler(yaw, 0.0, 0.0)
    return from_euler(yaw, atan2(forward, -down), atan2(-right, upright))

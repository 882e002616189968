"""Rotations over whole columns."""

from __future__ import annotations

import numpy as np

from .table import Array


def euler_angles(quaternions: Array) -> Array:
    """Return roll, pitch and yaw (3-2-1) of each w, x, y, z row."""
    w, x, y, z = quaternions.T
    roll = np.arctan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)
    pitch = np.arcsin(np.clip(2 * (w * y - x * z), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return np.column_stack((roll, pitch, yaw))


def to_world(quaternions: Array, vectors: Array) -> Array:
    twice = 2 * np.cross(quaternions[:, 1:], vectors)
    rotated: Array = vectors + quaternions[:, :1] * twice + np.cross(quaternions[:, 1:], twice)
    return rotated


def tilt(angles: Array) -> Array:
    """Return the angle between the body's z axis and the vertical."""
    result: Array = np.arccos(np.cos(angles[:, 0]) * np.cos(angles[:, 1]))
    return result


def wrap(angles: Array) -> Array:
    with np.errstate(invalid="ignore"):  # numpy 1.21 warns of NaN here
        return (angles + np.pi) % (2 * np.pi) - np.pi


def unwrap(angles: Array) -> Array:
    """Take out the jumps at ±π, across any NaN."""
    result, known = angles.copy(), np.isfinite(angles)
    values = result[known]
    values[1:] -= 2 * np.pi * np.cumsum(np.rint(np.diff(values) / (2 * np.pi)))
    result[known] = values
    return result

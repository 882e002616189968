"""What the loops are fed. SI units; NED for the world, FRD for the body."""

from __future__ import annotations

from ..maths.rotations import Quat
from ..maths.vectors import ZERO, Vec3, add, is_finite


class State:
    """The vehicle's estimated state."""

    def __init__(self, position: Vec3, velocity: Vec3, attitude: Quat, rates: Vec3) -> None:
        self.position = position
        self.velocity = velocity
        self.attitude = attitude
        self.rates = rates


class Reference:
    """Where the vehicle should be, with the feedforward terms."""

    def __init__(
        self,
        position: Vec3,
        velocity: Vec3 = ZERO,
        acceleration: Vec3 = ZERO,
        yaw: float = 0.0,
        yaw_rate: float = 0.0,
    ) -> None:
        self.position = position
        self.velocity = velocity
        self.acceleration = acceleration
        self.yaw = yaw
        self.yaw_rate = yaw_rate


class Preview:
    """The reference's acceleration `step_s` from now, and twice as far ahead."""

    def __init__(self, step_s: float, near: Vec3, far: Vec3) -> None:
        self.step_s = step_s
        self.near = near
        self.far = far


def is_usable(state: State) -> bool:
    w, x, y, z = state.attitude
    unit = abs(w * w + x * x + y * y + z * z - 1.0) < 0.01
    return unit and is_finite(add(add(state.position, state.velocity), state.rates))

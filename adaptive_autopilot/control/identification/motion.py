"""What the identifier and the loops measure of each sample."""

from __future__ import annotations

from typing import Final

from ..cascade.signals import State
from ..maths.rotations import body_down, turn_between
from ..maths.vectors import (
    GRAVITY,
    ZERO,
    add,
    add_scaled,
    clamp_each,
    dot,
    horizontal_norm,
    scale,
    sub,
)

_THRUST_S: Final = 1.5


class Motion:
    """Means since the last sample. Vibration, which aliases into the gyro, is not in them."""

    def __init__(self) -> None:
        self.rates = ZERO
        self.angular_acceleration = ZERO
        self.lift = GRAVITY
        """The specific force along the rotors' axis."""
        self.upright = 1.0
        """The cosine of the tilt."""
        self.speed = 0.0
        """The recent mean, with a climb or a descent counted thrice."""
        self.sample_s = 0.01
        self._last: State | None = None
        self._thrust, self._needed = 0.0, GRAVITY

    def update(self, state: State, dt: float) -> None:
        last, before, self._last = self._last, self.rates, state
        down = body_down(state.attitude)
        self.upright = down[2]
        if last is None or dt <= 0.0:
            self.rates, self.angular_acceleration, self.lift = state.rates, ZERO, GRAVITY
            return
        turning = scale(turn_between(last.attitude, state.attitude), 1.0 / dt)
        # The estimator's own steps in attitude are no motion.
        self.rates = add(state.rates, clamp_each(sub(turning, state.rates), (1.0, 1.0, 1.0)))
        self.angular_acceleration = scale(sub(self.rates, before), 1.0 / dt)
        falling = add_scaled((0.0, 0.0, GRAVITY), sub(state.velocity, last.velocity), -1.0 / dt)
        self.lift = dot(falling, down)
        self.sample_s += (dt - self.sample_s) * dt / (1.0 + dt)
        speed = horizontal_norm(state.velocity) + 3.0 * abs(state.velocity[2])
        self.speed += (speed - self.speed) * dt / (_THRUST_S + dt)
        self._needed += (falling[2] / max(down[2], 0.5) - self._needed) * dt / (_THRUST_S + dt)

    def take_thrust(self, thrust: float, dt: float) -> None:
        share = dt / (_THRUST_S + dt) if self._thrust else 1.0
        self._thrust += (thrust - self._thrust) * share

    def hover_thrust(self, lift_per_thrust: float) -> float:
        """Return the recent thrust, less what tilt and climbs took. Pass 0 without a model."""
        slope = lift_per_thrust or 1.5 * GRAVITY / max(self._thrust, 0.1)
        return min(max(self._thrust - (self._needed - GRAVITY) / slope, 0.08), 0.92)

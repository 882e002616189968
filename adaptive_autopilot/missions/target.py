"""Where a stream of setpoints is between its messages, for one group of axes."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import ZERO, Vec3, add, add_scaled, clamp, dot, norm, scale, sub
from .stream_motion import StreamMotion

# The highest quantity that a setpoint gives.
POSITION: Final = 0
VELOCITY: Final = 1
ACCELERATION: Final = 2

_LONGEST_FADE_S: Final = 0.2
_SMOOTHING_S: Final = 0.1  # of a second difference
_JITTER_S: Final = 0.02
_STEADINESS: Final = 0.9
_SHORTEST_LIFE_S: Final = 0.3
_LONGEST_LIFE_S: Final = 1.0
_AGREEMENT_MESSAGES: Final = 15.0
_NEGLIGIBLE: Final = 1e-12  # a stream that decays reaches numbers whose square is zero


def life_of(interval: float) -> float:
    """Return how long a message's motion is believed, in a stream with this interval or none."""
    if interval == 0.0:
        return _LONGEST_LIFE_S
    return clamp(3.0 * interval, _SHORTEST_LIFE_S, _LONGEST_LIFE_S)


class Trend:
    """The slope of a stream: the lesser of its last two, so that a single step has none.

    Noise turns the slope round at most messages. Such a stream has no slope either.
    """

    def __init__(self) -> None:
        self._last = self._slope = ZERO
        self._agreement = 1.0  # from 1, if it always keeps its direction, to -1

    def update(self, value: Vec3, interval: float) -> Vec3:
        before = self._slope
        slope = scale(sub(value, self._last), 1.0 / interval) if interval > 0.0 else ZERO
        self._last, self._slope = value, slope
        if min(norm(before), norm(slope)) < _NEGLIGIBLE:
            return ZERO
        agrees = dot(before, slope) > 0.0
        self._agreement += ((1.0 if agrees else -1.0) - self._agreement) / _AGREEMENT_MESSAGES
        trust = clamp(2.5 * self._agreement - 0.5, 0.0, 1.0) if agrees else 0.0
        return scale(slope, trust * min(norm(before) / norm(slope), 1.0))


class Target:
    """A setpoint runs on by its own derivatives until the next, and what the two disagree by is
    spread over one interval. So a complete stream is not delayed, and a staircase becomes a ramp.
    A smooth stream of positions gets its velocity estimated, if `estimates` is set.
    """

    def __init__(self, drift: float, gain: float) -> None:
        """`drift` is how fast a setpoint returns to its own numbers after an estimator reset.
        `gain` is PX4's, from an error in position to a velocity.
        """
        self.kind = VELOCITY
        self.position = self.velocity = self.acceleration = self.jerk = ZERO
        self.asked = ZERO  # `position`, without the spreading
        self.pace = 0.0  # at which the stream's positions move, beyond their own velocity
        self.estimates = False
        self.surplus = 0.0  # of its acceleration, over how its velocity changes
        self._drift = drift
        self._gain = max(gain, 0.1)
        self._place, self._stood = ZERO, 0.0
        self._sent = (ZERO, ZERO, ZERO)
        self._slack = (ZERO, ZERO, ZERO)
        self._jerk = self._carry = ZERO
        self._age = self._interval = self._fade = self._fade_left = 0.0
        self._since = 0.0  # as `_age`, but without the correction for jitter
        self._trends = (Trend(), Trend(), Trend())
        self.motion = StreamMotion()

    def take(
        self, position: Vec3, velocity: Vec3, acceleration: Vec3, interval: float, age: float
    ) -> None:
        """Take a setpoint that is `age` old. NaN in a vector's first element leaves it out."""
        free = math.isnan(position[0])
        kind = POSITION if not free else ACCELERATION if math.isnan(velocity[0]) else VELOCITY
        position = ZERO if free else position
        velocity = ZERO if math.isnan(velocity[0]) else velocity
        acceleration = ZERO if math.isnan(acceleration[0]) else acceleration
        step = interval if kind == self.kind else 0.0
        self._stood = self._stood + step if not free and position == self._place else 0.0
        self._place = position
        if self._stood > _SHORTEST_LIFE_S:  # PX4 comes to rest where its error cancels the velocity
            position = add_scaled(position, velocity, 1.0 / self._gain)
            velocity = acceleration = ZERO
        inferred = not free and norm(acceleration) == 0.0
        lacks = self.estimates and not free and norm(velocity) == 0.0 and step > 0.0
        turning = ZERO
        if lacks:
            position, velocity, turning = self.motion.update(position, self._since - age, step)
        else:
            self.motion.restart(position)
        self._since = age
        moving = self._trends[0].update(position, step)
        self.pace = 0.0 if free or step == 0.0 else norm(sub(moving, velocity))
        speeding = self._trends[1].update(velocity, step)
        if inferred:
            acceleration = turning if lacks else speeding
        self.surplus = norm(sub(acceleration, speeding))
        jerk = self._trends[2].update(acceleration, step)
        if lacks and inferred:
            jerk = self.motion.jerk()
        share = step / (step + _SMOOTHING_S) if inferred and step > 0.0 else 1.0
        self._jerk = add_scaled(self._jerk, sub(jerk, self._jerk), share)
        # A node that has followed the reset, or has a new aim, speaks in the new frame.
        if free or norm(sub(add(position, self._carry), self.asked)) > 0.5 * norm(self._carry):
            self._carry = ZERO
        if not (free or lacks) and step > 0.0:
            # What differs along the velocity is mostly the jitter of the message's arrival.
            early = sub(self.asked, add_scaled(add(position, self._carry), velocity, age))
            jitter = dot(early, velocity) / (dot(velocity, velocity) + 0.01)
            age += _STEADINESS * clamp(jitter, -_JITTER_S, _JITTER_S)
        before = (self.position, self.velocity, self.acceleration)
        self.kind, self._sent = kind, (position, velocity, acceleration)
        self._age, self._interval, self._fade_left = age, interval, 0.0
        self.advance(0.0)
        self._fade = self._fade_left = min(step, _LONGEST_FADE_S)
        self._slack = (
            sub(before[0], self.position),
            sub(before[1], self.velocity),
            sub(before[2], self.acceleration),
        )
        self.advance(0.0)

    def shift(self, jump: Vec3) -> None:
        """The estimate has jumped. The setpoints keep their place on the ground, for now."""
        if self.kind == POSITION:
            self._carry = add(self._carry, jump)
            self.position, self.asked = add(self.position, jump), add(self.asked, jump)

    def advance(self, dt: float) -> None:
        self._age += dt
        self._since += dt
        carried = norm(self._carry)
        if carried > 0.0:
            self._carry = scale(self._carry, max(1.0 - self._drift * dt / carried, 0.0))
        position, velocity, acceleration = self._sent
        if self._age > life_of(self._interval):
            velocity = acceleration = self._jerk = ZERO
            self.kind, self.pace, self.surplus = min(self.kind, VELOCITY), 0.0, 0.0
        h = min(self._age, 2.0 * (self._interval + _JITTER_S))
        self.jerk = self._jerk if self._age <= h else ZERO
        jerk = self._jerk
        mean = add_scaled(add_scaled(velocity, acceleration, h / 2.0), jerk, h * h / 6.0)
        self.position = self.asked = add_scaled(add(position, self._carry), mean, h)
        self.velocity = add_scaled(velocity, add_scaled(acceleration, jerk, h / 2.0), h)
        self.acceleration = add_scaled(acceleration, jerk, h)
        self._fade_left -= dt
        if self._fade_left > 0.0:
            share = self._fade_left / self._fade
            self.position = add_scaled(self.position, self._slack[0], share)
            self.velocity = add_scaled(self.velocity, self._slack[1], share)
            self.acceleration = add_scaled(self.acceleration, self._slack[2], share)

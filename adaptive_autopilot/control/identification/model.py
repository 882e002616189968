"""The aircraft as the gain design needs it, and the paths from a rate controller to its motors.

Each response takes one complex frequency s, or an array of them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from ..maths.filters import lag_of


@dataclass(frozen=True)
class Axis:
    """From a normalised command to a body rate: K (1 + lead s) e^(-s delay) / ((s + d)(lag s + 1)).

    For thrust the output is the climb rate, and K is in m/s². Each `_sd` is a standard deviation.
    """

    effectiveness: float
    lag: float
    delay: float
    damping: float = 0.0
    lead: float = 0.0
    """Of yaw, where speeding a rotor up turns the body before its drag does."""
    effectiveness_sd: float = 0.0
    lag_sd: float = 0.0
    delay_sd: float = 0.0
    total_lag_sd: float = 0.0
    """Of lag plus delay, which is known better than either."""
    fast_gain_sd: float = 0.0
    """Of K / lag, as a fraction. That is the gain at a rate loop's crossover, and is known best."""

    def response(self, s: Any) -> Any:
        motor = (1.0 + self.lead * s) * math.e ** (-s * self.delay) / (1.0 + self.lag * s)
        return self.effectiveness * motor / (s + self.damping)

    def gain_sd(self, omega: float) -> float:
        """Return the standard deviation of the gain at this frequency, as a fraction."""
        slow, lag = self.effectiveness_sd / self.effectiveness, self.lag_sd / self.lag
        fast = 1.0 - 1.0 / (1.0 + omega * omega * self.lag * self.lag)
        variance = (1.0 - fast) * (slow * slow - fast * lag * lag) + fast * self.fast_gain_sd**2
        return max(math.sqrt(abs(variance)), min(slow, self.fast_gain_sd))

    def corners(self) -> list[Axis]:
        """Return both ends of the uncertainty, at two standard deviations.

        The strong one is the first
        to make a fast loop ring, and the weak one the first to let an outer loop outrun it.
        """
        spread = math.exp(2.0 * self.lag_sd / self.lag)
        gain = math.exp(2.0 * self.fast_gain_sd) / spread
        late = self.delay + 2.0 * self.delay_sd
        return [
            replace(
                self, effectiveness=self.effectiveness * gain, lag=self.lag / spread, delay=late
            ),
            replace(self, effectiveness=self.effectiveness / gain, lag=self.lag * spread),
        ]


@dataclass(frozen=True)
class Aircraft:
    roll: Axis
    pitch: Axis
    yaw: Axis
    thrust: Axis
    hover_thrust: float
    drag: float
    """Horizontal deceleration for each unit of airspeed, 1/s."""
    gyro_noise: tuple[float, float, float]
    """Density, rad/s/√Hz."""
    velocity_noise: float
    """The horizontal estimate's random walk, m/s/√s."""
    link_delay: float = 0.0
    """From the aircraft's motion to the companion's answer arriving, if it has one."""

    def axes(self) -> tuple[Axis, Axis, Axis]:
        return (self.roll, self.pitch, self.yaw)

    def uncertainty(self, channel: int) -> float:
        """Return the standard deviation that matters to a design, as a fraction. The channels are
        roll, pitch, yaw and thrust, and each has its usual crossover frequency.
        """
        axis = (*self.axes(), self.thrust)[channel]
        crossover = axis.gain_sd(15.0 if channel < 2 else 4.0)
        return max(crossover, 0.4 * axis.effectiveness_sd / axis.effectiveness)


@dataclass(frozen=True)
class Pid:
    """As in PX4, D acts on the measurement."""

    p: float
    i: float = 0.0
    d: float = 0.0
    ff: float = 0.0


@dataclass(frozen=True)
class RatePath:
    """How one axis's rate loop is closed: by PX4, by the companion, or by both."""

    on_board: Pid | None
    """PX4's gains, if its rate loop runs beside the controller that is being looked at."""
    gyro_hz: float
    derivative_hz: float
    torque_hz: float
    remote: bool
    """That controller is on the companion, with first-order filters and behind the link."""
    cycle_s: float
    """Between the samples that PX4 filters: 4 ms in simulation, and far less on an aircraft."""

    def gyro(self, s: Any) -> Any:
        """PX4's second-order filter."""
        half = 0.5 * self.cycle_s
        if not 0.0 < self.gyro_hz * half < 0.25:
            return 1.0 + 0.0 * s
        late = math.e ** (-s * self.cycle_s)
        x = (1.0 - late) / (1.0 + late) / math.tan(math.tau * self.gyro_hz * half)
        return 1.0 / (1.0 + x * (math.sqrt(2.0) + x))

    def derivative(self, s: Any) -> Any:
        difference = (1.0 - math.e ** (-s * self.cycle_s)) / self.cycle_s
        return difference / (1.0 + difference * lag_of(self.derivative_hz))

    def torque(self, s: Any) -> Any:
        return 1.0 / (1.0 + s * lag_of(self.torque_hz))

    def on_board_terms(self, s: Any) -> tuple[Any, Any]:
        """Return PX4's torque for a unit of rate setpoint, and against a unit of body rate."""
        gains = self.on_board
        if gains is None:
            return self.torque(s), 0.0 * s
        both = gains.p + gains.i / s
        feedback = (both + gains.d * self.derivative(s)) * self.gyro(s)
        return (both + gains.ff) * self.torque(s), feedback * self.torque(s)

"""Watches for motion that neither the reference nor the probe explains."""

from __future__ import annotations

import math
from typing import Final

from ..cascade.signals import Reference, State
from ..design.gain_set import CHANNEL_NAMES, PITCH, ROLL, THRUST, YAW
from ..maths.filters import Slope
from ..maths.oscillation import OscillationDetector
from ..maths.vectors import GRAVITY, Vec3

_FAST_S: Final = 0.12  # what changes within this time, above about 1 Hz, is ringing
_SLOW_S: Final = 1.0  # and what changes more slowly than this is no swing at all
# RMS that is allowed beyond the reference's and the probe's: rad/s, and m/s for the climb rate.
_RINGING: Final = 0.13
_SWAYING: Final = 0.2
_YAW_RINGING: Final = 0.2
_BOUNCING: Final = 0.3
_VIOLENT: Final = 0.5  # rad/s, to either side
_DIVERGING: Final = 1.5  # rad/s; below this an aircraft can swing for a whole flight
_GROWING: Final = 1.1  # in one period
_LONGEST_SWING_S: Final = 4.0
_RAPID_S: Final = 0.5
_FOLLOWING: Final = 1.5  # following a manoeuvre closely takes this much of its own power
_BASELINE: Final = 1.5  # times the power that the owner's gains left
_BASELINE_S: Final = 4.0
_MOST_EXCESS: Final = 4.0  # so that one knock, however hard, is no oscillation


class Excess:
    """Sums how far, and for how long, one signal's power is above what is allowed."""

    def __init__(self, allowed: float, memory_s: float, patience_s: float) -> None:
        self.power = 0.0
        self._allowed = allowed * allowed
        self._memory_s = memory_s
        self._patience_s = patience_s
        self._explained = self._baseline = self._sum = 0.0

    def update(self, square: float, explained: float, is_baseline: bool, dt: float) -> bool:
        share = dt / (self._memory_s + dt)
        self.power += (square - self.power) * share
        self._explained += (explained - self._explained) * share
        if is_baseline:
            unexplained = max(self.power - self._explained, 0.0)
            self._baseline += (unexplained - self._baseline) * dt / (_BASELINE_S + dt)
        allowed = max(self._allowed, _BASELINE * self._baseline) + self._explained
        # Power that is already dying away counts for nothing.
        excess = min(self.power, 2.0 * square + 0.5 * self.power) / allowed - 1.0
        self._sum = max(self._sum + min(excess, _MOST_EXCESS) * dt, 0.0)
        return self._sum > self._patience_s

    def restart(self) -> None:
        self._sum = 0.0


class HighPass:
    def __init__(self, lag_s: float) -> None:
        self._lag_s = lag_s
        self._first = self._second = 0.0

    def update(self, sample: float, dt: float) -> float:
        """Second order, so that a manoeuvre at half the corner frequency is mostly left out."""
        share = dt / (self._lag_s + dt)
        self._first += (sample - self._first) * share
        self._second += (sample - self._first - self._second) * share
        return sample - self._first - self._second


class Unrest:
    """`is_slow` tells a sway, such as a slung load's, from a loop that rings. A diverging one is
    about to lose the aircraft, and a rapid one comes from the rate loop.
    """

    def __init__(self, channels: list[int], is_slow: bool, words: str) -> None:
        self.channels = channels
        self.is_slow = is_slow
        self.words = words
        self.is_diverging = self.is_rapid = False


class CalmWatch:
    """What the aircraft did on its owner's gains, in this weather, is not held against others."""

    def __init__(self) -> None:
        self._jerk = Slope()
        self._swings = [OscillationDetector(_VIOLENT, _LONGEST_SWING_S) for _ in range(2)]
        self._rapid = [OscillationDetector(_VIOLENT, _RAPID_S, 3) for _ in range(2)]
        self._manoeuvre = self._rapid_s = 0.0
        self._filters = [HighPass(_FAST_S) for _ in range(4)]
        self._yaw, self._climb = HighPass(0.5 * _SLOW_S), HighPass(_SLOW_S)
        self._ringing = Excess(_RINGING, 0.7, 1.5)
        self._swaying = Excess(_SWAYING, 2.0, 3.0)
        self._yawing = Excess(_YAW_RINGING, 1.0, 3.0)
        self._bouncing = Excess(_BOUNCING, 1.5, 4.0)

    def update(
        self,
        state: State,
        rates: Vec3,
        reference: Reference,
        stamp_us: int,
        probe_power: Vec3,
        is_baseline: bool,
        dt: float,
    ) -> Unrest | None:
        north, east, _ = self._jerk.update(reference.acceleration, stamp_us, 0.05)
        north, east, fast = north / GRAVITY, east / GRAVITY, self._filters
        probe = probe_power[ROLL] + probe_power[PITCH]
        asked = _square(fast[0].update(north, dt), fast[1].update(east, dt))
        shown = _square(fast[2].update(rates[ROLL], dt), fast[3].update(rates[PITCH], dt))
        ringing = self._ringing.update(shown, _FOLLOWING * asked + probe, is_baseline, dt)
        # A tilted vehicle that turns has roll and pitch rates too.
        leaning = _square(reference.acceleration[0], reference.acceleration[1]) / GRAVITY**2
        asked = _square(north, east) + leaning * reference.yaw_rate**2
        shown = _square(rates[ROLL], rates[PITCH])
        swaying = self._swaying.update(shown, _FOLLOWING * asked + probe, is_baseline, dt)
        turning = self._yaw.update(rates[YAW] - reference.yaw_rate, dt)
        asked = 0.25 * reference.yaw_rate**2 + probe_power[YAW] + 0.1 * shown
        yawing = self._yawing.update(turning * turning, asked, is_baseline, dt)
        sinking = self._climb.update(state.velocity[2] - reference.velocity[2], dt)
        bouncing = self._bouncing.update(sinking * sinking, 0.0, is_baseline, dt)
        self._manoeuvre = max(self._manoeuvre * (1.0 - dt / _BASELINE_S), math.hypot(north, east))
        violent = self._violence(rates, dt)
        if violent is not None:
            return violent
        if ringing:
            return Unrest([ROLL, PITCH], False, _words("roll and pitch oscillate", self._ringing))
        if swaying:
            return Unrest([ROLL, PITCH], True, _words("roll and pitch sway", self._swaying))
        if yawing:
            return Unrest([YAW], False, _words("yaw oscillates", self._yawing))
        if bouncing:
            return Unrest([THRUST], False, _words("the height oscillates", self._bouncing, "m/s"))
        return None

    def _violence(self, rates: Vec3, dt: float) -> Unrest | None:
        found, self._rapid_s = None, self._rapid_s - dt
        for axis, rate in enumerate(rates[:2]):
            beyond = rate * _VIOLENT / (_VIOLENT + 1.5 * self._manoeuvre)
            if self._rapid[axis].update(beyond, dt):
                self._rapid_s = _BASELINE_S
            if self._swings[axis].update(beyond, dt):
                found = Unrest([ROLL, PITCH], False, f"{CHANNEL_NAMES[axis]} swings violently")
                swings = self._swings[axis]
                found.is_diverging = swings.size() > _DIVERGING and swings.growth() > _GROWING
                found.is_rapid = self._rapid_s > 0.0
        return found

    def ringing_power(self) -> float:
        return self._ringing.power

    def restart(self) -> None:
        """The gains have changed, so what counted against the last ones no longer does."""
        for each in (self._ringing, self._swaying, self._yawing, self._bouncing):
            each.restart()


def _square(x: float, y: float) -> float:
    return x * x + y * y


def _words(what: str, excess: Excess, unit: str = "rad/s") -> str:
    return f"{what} by {math.sqrt(excess.power):.2f} {unit} RMS"

"""Watches for an oscillation that neither the reference, the probe nor turbulence explains."""

from __future__ import annotations

import math
from typing import Final

from ..cascade.signals import Reference, State
from ..design.gain_set import ROLL, THRUST, YAW
from ..maths.filters import Slope
from ..maths.vectors import GRAVITY, ZERO, Vec3, add_scaled, scale, sub

_BANDS_HZ: Final = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0]
_WIDTH: Final = 0.7  # of each band, as a fraction of its frequency
# RMS in one band that is allowed: rad/s, and m/s for the climb rate.
_RINGING: Final = 0.12
_SWAYING: Final = 0.2  # below 1 Hz, where gusts move the aircraft too
_YAWING: Final = 0.2
_BOUNCING: Final = 0.3
_VIOLENT: Final = 0.8  # below this an aircraft can swing for a whole flight
_FOLLOWING: Final = 1.5  # following a manoeuvre closely takes this much of its own power
_PROBE_RAD_S: Final = 0.08  # that a probe of strength 1 may cause in one band
_CYCLES: Final = 2.5  # for which even a large excess must last, so that a knock is no oscillation
_SHORTEST_CYCLE_S: Final = 0.15
_DYING: Final = 0.7  # of the power at the last alarm, or of a peak that halves in each cycle
# Random torque gives every band a power that falls as 1 / f, down to the rate loop's bandwidth.
_LOOP_HZ: Final = 2.0
_TURBULENCE: Final = 5.0  # times that power is allowed, since it varies from cycle to cycle
_MOST_TURBULENCE: Final = 0.35  # rad/s RMS, so that vibration cannot blind the watch
_TURBULENCE_S: Final = 2.0
_CALM: Final = 0.03  # (rad/s)² Hz; less stays under what is allowed anyway
_ALIKE: Final = 2.5
_SETTLED_S: Final = 1.0


class Oscillation:
    """On the channel ROLL it stands for pitch too. A violent one is about to lose the aircraft."""

    def __init__(self, channel: int, omega: float, words: str, is_violent: bool = False) -> None:
        self.channel = channel
        self.omega = omega
        self.words = words
        self.is_violent = is_violent


class BandPass:
    """Of second order, by the trapezoidal rule, which is stable at any time step."""

    def __init__(self) -> None:
        self._band = self._low = ZERO

    def update(self, sample: Vec3, half_angle: float) -> Vec3:
        band = add_scaled(self._band, sub(sample, self._low), half_angle)
        band = scale(band, 1.0 / (1.0 + half_angle * (half_angle + _WIDTH)))
        self._band = sub(scale(band, 2.0), self._band)
        self._low = add_scaled(self._low, band, 2.0 * half_angle)
        return scale(band, _WIDTH)


class Excess:
    """Counts the cycles for which one signal's power in one band is above what is allowed."""

    def __init__(self, allowed: float) -> None:
        self.power = self.count = 0.0
        self._allowed = allowed * allowed
        self._explained = self._at_alarm = self._peak = 0.0

    def update(self, square: float, explained: float, cycles: float) -> None:
        share = cycles / (0.5 + cycles)
        self.power += (square - self.power) * share
        self._explained += (explained - self._explained) * share
        self._at_alarm *= 1.0 - min(0.05 * cycles, 1.0)
        self._peak = max(self.power, self._peak * (1.0 - min(0.7 * cycles, 1.0)))
        excess = self.power / max(self._allowed + self._explained, _DYING * self._at_alarm) - 1.0
        if self.power < _DYING * self._peak:  # the band still rings from a knock
            excess = min(excess, 0.0)
        self.count = max(self.count + min(excess, 1.0) * cycles, 0.0)

    def restart(self) -> None:
        self.count, self._at_alarm = 0.0, self.power


class Band:
    def __init__(self, hertz: float) -> None:
        self.hertz = hertz
        self.tilting = Excess(_RINGING if hertz >= 1.0 else _SWAYING)
        self.yawing, self.bouncing = Excess(_YAWING), Excess(_BOUNCING)
        self._usual = 0.0  # the tilting power over the last seconds
        self._shown, self._asked = BandPass(), BandPass()

    def update(
        self, shown: Vec3, asked: Vec3, turning: float, probe: float, turbulence: float, dt: float
    ) -> bool:
        """The third elements are the errors of the yaw rate and of the climb rate."""
        half_angle, cycles = (
            math.pi * self.hertz * dt,
            min(self.hertz, 1.0 / _SHORTEST_CYCLE_S) * dt,
        )
        roll, pitch, yaw = self._shown.update(shown, half_angle)
        north, east, climb = self._asked.update(asked, half_angle)
        tilting = roll * roll + pitch * pitch
        random = min(turbulence / max(self.hertz, _LOOP_HZ), _MOST_TURBULENCE * _MOST_TURBULENCE)
        explained = _FOLLOWING * (north * north + east * east) + probe + random
        self.tilting.update(tilting, explained, cycles)
        self.yawing.update(yaw * yaw, 0.25 * turning * turning + 0.1 * tilting + probe, cycles)
        self.bouncing.update(climb * climb, 0.0, cycles)
        return max(self.tilting.count, max(self.yawing.count, self.bouncing.count)) > _CYCLES

    def level(self, share: float) -> float:
        self._usual += (self.tilting.power - self._usual) * share
        return self._usual * self.hertz

    def excess(self, channel: int) -> Excess:
        return self.tilting if channel == ROLL else self.yawing if channel == YAW else self.bouncing


class Watch:
    def __init__(self) -> None:
        self._jerk = Slope()
        self._memory_s = self._least = 0.0
        self._bands = [Band(hertz) for hertz in _BANDS_HZ]

    def update(
        self,
        state: State,
        rates: Vec3,
        reference: Reference,
        stamp_us: int,
        probe_strength: float,
        dt: float,
    ) -> Oscillation | None:
        north, east, _ = self._jerk.update(reference.acceleration, stamp_us, 0.05)
        shown = (rates[0], rates[1], rates[2] - reference.yaw_rate)
        asked = (north / GRAVITY, east / GRAVITY, state.velocity[2] - reference.velocity[2])
        probe, found = _PROBE_RAD_S * probe_strength, False
        turning, turbulence = reference.yaw_rate, _TURBULENCE * self._turbulence(dt)
        for band in self._bands:
            found = band.update(shown, asked, turning, probe * probe, turbulence, dt) or found
        return self._alarm() if found else None

    def _turbulence(self, dt: float) -> float:
        """Return the power times the frequency that the three fastest bands have in common. If
        they differ, the cause is a sensor's noise or vibration, which does not count.
        """
        self._memory_s = min(self._memory_s + dt, _TURBULENCE_S)
        share, bands = dt / self._memory_s, self._bands
        low, middle, high = bands[-3].level(share), bands[-2].level(share), bands[-1].level(share)
        least, most = min(min(low, middle), high), max(max(low, middle), high)
        # Only what has been there all along counts, or an oscillation could hide itself.
        self._least = min(least, self._least) if self._memory_s > _SETTLED_S else least
        return self._least if self._least > _CALM and most < _ALIKE * least else 0.0

    def _alarm(self) -> Oscillation:
        """Neighbouring bands overlap, so the frequency is a mean around the strongest."""
        channel = next(
            n for n in (ROLL, YAW, THRUST) for b in self._bands if b.excess(n).count > _CYCLES
        )
        counting = [b for b in self._bands if b.excess(channel).count > 0.3 * _CYCLES]
        powers = [b.excess(channel).power for b in counting]
        band = counting[powers.index(max(powers))]
        weights = weighted = 0.0
        for each in self._bands:
            if abs(math.log2(each.hertz / band.hertz)) < 1.5:
                weight = each.excess(channel).power ** 2
                weights, weighted = weights + weight, weighted + weight * math.log(each.hertz)
        hertz, size = math.exp(weighted / weights), math.sqrt(band.excess(channel).power)
        for each in self._bands:
            each.excess(channel).restart()
        what = {ROLL: "roll and pitch oscillate", YAW: "yaw oscillates"}.get(channel)
        unit = "rad/s" if what else "m/s"
        words = f"{what or 'the height oscillates'} by {size:.2f} {unit} RMS at {hertz:.2g} Hz"
        return Oscillation(channel, math.tau * hertz, words, channel == ROLL and size > _VIOLENT)

"""The highest gains that a model allows: the ceiling in flight, and the goal of `identify`.

The whole loop must keep its distance from -1 at the command to PX4. The rate gain rises until it
has used a share of that margin. The loops around it then speed up together, in fixed ratios, until
they have used the rest. Several shares and ratios are tried at once, and the stiffest is kept.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any, Final

import numpy as np

from ..identification.model import Aircraft, Pid, RatePath
from ..maths.filters import lag_of
from ..maths.vectors import GRAVITY
from .gain_set import (
    LOOPS,
    PITCH,
    ROLL,
    THRUST,
    YAW,
    Design,
    GainSet,
    gain_set,
    greater,
    lesser,
    places_of,
)
from .sensitivity import MAX_PEAK, ROLL_OFF_S, CommandLoop

LEAST: Final = (45.0, 6.0)
"""The phase and gain margin that every loop keeps."""
TOLERATED_PEAK: Final = 3.5
"""Gains that already fly are lowered only if their sensitivity peak is above this."""
# The tops of PX4's ranges, but for the vertical velocity. A rate gain beyond this saturates the
# motors in ordinary flight.
_MOST_P: Final = {
    "rate": (0.8, 0.8, 0.8),
    "attitude": (12.0, 12.0, 5.0),
    "velocity": (5.0, 5.0, 8.0),
    "position": (2.0, 2.0, 1.5),
}
# In rad/s. A faster horizontal observer lets gusts push the aircraft further.
_MOST_OBSERVER: Final = (2.0, 12.0)
_SPARE: Final = 0.02  # distance from -1, beyond what the peak and the model's uncertainty need
_PER_UNCERTAINTY: Final = 0.3  # more of it for each unit of that uncertainty
_MOST_UNCERTAINTY: Final = 0.2
_YAW_SPARE: Final = 0.1  # yaw saturates in ordinary turns, and then overshoots more
_OUTER_PEAK: Final = 0.9  # the outer loops' own sensitivity counts this much
_SHORT_DISTANCE: Final = 0.46  # that must remain while an inner gain is below its ceiling
_RATE_INTEGRAL: Final = 0.1  # each integrator's corner, as a fraction of its loop's crossover
_VELOCITY_INTEGRAL: Final = 0.06
_TORQUE_NOISE: Final = 0.035  # RMS, of the motors' range
_RATE_NOISE: Final = 0.08  # rad/s RMS, on each axis, that the velocity estimate may cause
# D over P as a fraction of the motors' lag, and the share of the margin that the rate loop may use.
_RATE_SHAPES: Final = np.array(list(itertools.product((0.25, 0.5, 0.8), (0.15, 0.4, 0.6, 0.8))))
# The velocity gain over the attitude gain, and the position gain over the velocity gain.
_LEVEL_RATIOS: Final = np.array([(0.35, 0.47), (0.44, 0.45)])
_VERTICAL_RATIOS: Final = np.array([(1.0, 0.2), (1.0, 0.3), (1.0, 0.4)])
_OBSERVERS: Final = np.array([0.1, 0.2, 0.35, 0.5])  # over the lag of the thrust
_SPEEDS: Final = np.geomspace(0.25, 16.0, 15)
_USUAL_SPEED: Final = 6.5
# The stiffness is the product of the gains, each to this power.
_MERITS: Final = {"rate": 0.15, "attitude": 0.5, "velocity": 1.0, "position": 1.0, "observer": 0.6}
_UNSAFE: Final = 0.3  # beyond the first speed that comes this close to -1, it may be unstable
_SLOWER: Final = np.geomspace(0.9, 0.25, 8)


@dataclass(frozen=True)
class Limits:
    """What the gains must stay between, whatever the model says."""

    low: GainSet
    high: GainSet
    own: GainSet | None = None
    """Gains that are known to fly this aircraft."""
    observes: bool = False


_FREE: Final = Limits(gain_set(lambda *_: Pid(0.0)), gain_set(lambda *_: Pid(*[math.inf] * 3)))


def design(
    aircraft: Aircraft,
    paths: list[RatePath],
    derivative_hz: float,
    sharpness: float,
    limits: Limits = _FREE,
) -> Design:
    """`paths` tell whether it is for PX4 alone or for the companion. `sharpness` runs from -1, with
    wide margins, to 1, with the least.
    """
    gains: GainSet = {loop: list(limits.low[loop]) for loop in LOOPS}
    ratios = {loop: [math.inf] * 3 for loop in LOOPS}
    observer = 0.0
    for channel in (ROLL, PITCH, YAW, THRUST):
        loop = CommandLoop(aircraft, channel, paths, derivative_hz)
        found, observer = _Channel(loop, sharpness, limits).best()
        for (name, axis), each, ratio in zip(
            places_of(channel), found, _ratios(loop, found, observer), strict=True
        ):
            gains[name][axis], ratios[name][axis] = each, ratio
    for name in LOOPS[2:]:  # the aircraft turns, so north and east get what both axes allow
        gains[name][:2] = [lesser(*gains[name][:2])] * 2
        ratios[name][:2] = [min(ratios[name][:2])] * 2
    level = min(_MOST_OBSERVER[0], 0.8 * gains["velocity"][0].p) * limits.observes
    axes = (*aircraft.axes(), aircraft.thrust)
    late = [replace(each, delay=each.delay + aircraft.link_delay) for each in axes]
    return Design(gains, ratios, (level, observer), late)


class _Channel:
    """Arrays of candidates have the axes: inner loop, ratios, speed and frequency."""

    def __init__(self, loop: CommandLoop, sharpness: float, limits: Limits) -> None:
        self._loop, self._limits = loop, limits
        self._axes = dict(places_of(loop.channel))
        self._allowance = math.pow(1.6, sharpness)
        spare = _SPARE + _PER_UNCERTAINTY * min(
            loop.aircraft.uncertainty(loop.channel), _MOST_UNCERTAINTY
        )
        self._distance = 1.0 / MAX_PEAK + spare * math.pow(3.0, -sharpness)
        self._distance += _YAW_SPARE * (loop.channel == YAW)
        self._link_s = loop.aircraft.link_delay * loop.path.remote

    def best(self) -> tuple[list[Pid], float]:
        """Return the gains from the inside out, and the vertical observer's bandwidth."""
        loop, axis = self._loop, self._loop.axis
        if loop.channel == THRUST:
            fastest = self._limits.observes / (axis.lag + axis.delay + self._link_s)
            observer = np.minimum(_OBSERVERS.reshape(-1, 1, 1, 1) * fastest, _MOST_OBSERVER[1])
            found, merit = [], _MERITS["observer"] * np.log(observer + 0.1)
            inner, unit = loop.vertical(observer)
        else:
            rate, merit = self._rate(*_RATE_SHAPES.T.reshape(2, -1, 1, 1, 1))
            found, observer = [rate], 0.0 * merit
            inner, unit = loop.rate(*rate)
        speed, is_safe = self._fastest(inner, unit)
        outer = self._outer(speed)
        lacking = self._distance - _SPARE - self._nearest(inner, unit, outer)[..., np.newaxis]
        merit = merit - 30.0 * np.maximum(lacking, 0.0) - 1e3 * ~is_safe
        # Noise allows more velocity gain inside a slower attitude loop, which is no merit of it.
        for name, terms in self._outer(speed, _USUAL_SPEED).items():
            merit = merit + _MERITS[name] * np.log(terms[0])
        at = np.unravel_index(np.argmax(merit), merit.shape)

        def chosen(values: Any) -> float:
            return float(np.broadcast_to(values, merit.shape)[at])

        gains = [Pid(*map(chosen, each)) for each in (*found, *outer.values())]
        return self._beside_own(gains, chosen(observer))

    def _fastest(self, inner: Any, unit: Any) -> tuple[Any, Any]:
        """Return the speed at which the margin first runs out, or else the one that comes nearest
        to having it; and whether even the slowest can be trusted to be stable.
        """
        nearest = self._nearest(inner, unit, self._outer(_SPEEDS.reshape(-1, 1)))
        spare = nearest * np.cumprod(nearest > _UNSAFE, axis=-1) - self._distance
        spare -= np.minimum(spare.max(axis=-1, keepdims=True) - 0.01, 0.0)
        enough = spare > 0.0
        enough |= np.cumsum(enough, axis=-1) == 0
        last = np.minimum(np.cumprod(enough, axis=-1).sum(axis=-1, keepdims=True), len(_SPEEDS) - 1)
        before, after = (np.take_along_axis(spare, last - n, -1) for n in (1, 0))
        share = np.clip(before / np.maximum(before - after, 1e-9), 0.0, 1.0)
        speed = _SPEEDS[last - 1] * (_SPEEDS[1] / _SPEEDS[0]) ** share
        return speed[..., np.newaxis], nearest[..., :1, np.newaxis] > _UNSAFE

    def _outer(self, speed: Any, noise_speed: float = 0.0) -> dict[str, tuple[Any, ...]]:
        """Return the gains of the loops outside the rate loop, for a speed in rad/s. The velocity
        estimate's noise passes up to that speed, unless another is given.
        """
        loop, found = self._loop, dict[str, tuple[Any, ...]]()
        ratios, most = _VERTICAL_RATIOS, 8.0 * self._allowance
        if loop.channel != THRUST:
            # A step of about a third of a radian must not ask for more than the motors have.
            most = math.sqrt(loop.axis.effectiveness * (0.6 if loop.channel == YAW else 1.0))
            speed = self._highest("attitude", speed, most)
            found["attitude"], ratios = (speed,), _LEVEL_RATIOS
            noise = max(loop.aircraft.velocity_noise, 1e-6) * np.sqrt(0.8 * (noise_speed or speed))
            most = self._allowance * _RATE_NOISE * GRAVITY / (1.3 * noise)
        if loop.channel != YAW:
            velocity, position = ratios.T.reshape(2, -1, 1, 1)
            p = self._highest("velocity", velocity * speed, most)
            i = self._within("velocity", "i", np.clip(0.15, _VELOCITY_INTEGRAL * p, 0.3 * p) * p)
            # D works against the feedforward, and more attitude gain does the same with less noise.
            found["velocity"] = (p, i, self._within("velocity", "d", 0.0))
            found["position"] = (self._highest("position", position * p, math.inf),)
        return found

    def _nearest(self, inner: Any, unit: Any, outer: dict[str, tuple[Any, ...]]) -> Any:
        """Return the distance from -1. A stiff inner loop hides outer ones that ring, so those
        count by themselves too.
        """
        loop, attitude = self._loop, outer.get("attitude", (0.0,))[0]
        inner = inner + unit * attitude
        if loop.channel == YAW:
            return np.abs(inner).min(axis=-1)
        tilting = 1.0 if loop.channel == THRUST else attitude * loop.moving
        added, per_position = loop.velocity(tilting, *outer["velocity"])
        whole = np.abs(inner + unit * (added + outer["position"][0] * per_position))
        return (whole / np.maximum(_OUTER_PEAK * np.abs(inner), 1.0)).min(axis=-1)

    def _rate(self, lead: Any, share: Any) -> tuple[tuple[Any, Any, Any], Any]:
        """Return P, I and D, and their merit. They start from PX4's, if it keeps its own loop."""
        loop, axis, path = self._loop, self._loop.axis, self._loop.path
        own, k = path.on_board or Pid(0.0), axis.effectiveness
        lag = max(axis.lag + lag_of(path.torque_hz) - axis.lead, 0.0)
        lead = lead * lag * (self._limits.high["rate"][loop.channel].d == math.inf)  # if D may move
        d = self._within("rate", "d", 0.0 * lead + own.d)
        rate_noise, derivative_noise = filtered_noise(loop.aircraft.gyro_noise[loop.channel], path)
        noise = np.hypot(rate_noise + 1e-9, lead * derivative_noise)
        quiet = self._allowance * _TORQUE_NOISE / noise
        start, radius = loop.rate(own.p, own.i, d)[0], 1.0 + share * (self._distance - 1.0)
        if path.on_board is not None:  # D first catches up with PX4's P
            unit = loop.rate(own.p, own.i, d + 1.0)[0] - start
            wanted = np.maximum(lead * np.minimum(own.p, quiet) - d, 0.0)
            more = np.minimum(_reach(start, unit, radius), wanted)
            d, start = d + more, start + more * unit
        unit = loop.rate(own.p + 1.0, own.i, d + lead)[0] - start
        p = self._highest("rate", own.p + _reach(start, unit, radius), quiet)
        d = d + lead * (p - own.p)
        quickest = 1.0 / (axis.delay + self._link_s + 0.012 + 0.25 * lag)
        i = _RATE_INTEGRAL * p * np.minimum(k * p / (1.0 + k * d), quickest)
        # In flight, less D is less likely to wake a resonance. `identify` looks for those itself.
        merit = _MERITS["rate"] * np.log(p / (p + d / 0.01) if path.remote else p * p)
        return (p, self._within("rate", "i", i), d), merit

    def _highest(self, name: str, p: Any, most: Any) -> Any:
        """Only margins may hold a gain below one that flies."""
        axis, own = self._axes[name], self._limits.own
        most = np.minimum(most, _MOST_P[name][axis])
        most = np.maximum(most, own[name][axis].p if own else 0.0)
        return self._within(name, "p", np.maximum(np.minimum(p, most), 1e-4))

    def _within(self, name: str, term: str, values: Any) -> Any:
        limits = (self._limits.low, self._limits.high)
        low, high = (getattr(each[name][self._axes[name]], term) for each in limits)
        return np.maximum(np.minimum(values, high), low)

    def _beside_own(self, found: list[Pid], observer: float) -> tuple[list[Pid], float]:
        """Lower gains would be calmer, but a sudden load would push the aircraft further."""
        if self._limits.own is None:
            return found, observer
        loop, own = self._loop, self._loop.of(self._limits.own)
        if loop.peak(found, observer) == math.inf:  # the model allows nothing that it trusts
            return own, 0.0
        if all(ours.p >= theirs.p for ours, theirs in zip(found, own, strict=True)):
            return found, observer
        raised = list(map(greater, own, found))
        choices = [
            [_between(a, b, share) for a, b in zip(raised, found, strict=True)]
            for share in np.arange(0.0, 1.0, 0.125).tolist()
        ]
        if math.prod(each.p for each in own) > math.prod(each.p for each in found):
            choices.insert(1, own)
        speeds = [observer, 0.5 * observer] if observer else [0.0]
        for gains, speed in itertools.product(choices, speeds):
            if loop.peak(gains, speed) <= TOLERATED_PEAK:
                return gains, speed
        return found, observer


def _between(a: Pid, b: Pid, share: float) -> Pid:
    return Pid(a.p + share * (b.p - a.p), a.i + share * (b.i - a.i), a.d + share * (b.d - a.d))


def _reach(start: Any, unit: Any, radius: Any) -> Any:
    """Return the least gain g that brings |start + g unit| down to `radius` at some frequency.

    Where it is already inside that circle, it may come only a little closer.
    """
    size, slope = (start * start.conj()).real, (start * unit.conj()).real
    room = np.maximum(size - radius * radius, 0.04 * size)
    square = slope * slope - room * (unit * unit.conj()).real
    closing = (np.sqrt(np.abs(square)) - slope) * ((square > 0.0) & (slope < 0.0)) / room
    return 1.0 / np.maximum(closing.max(axis=-1, keepdims=True), 1e-6)


def _ratios(loop: CommandLoop, gains: list[Pid], observer: float) -> list[float]:
    """Find how far each inner gain may fall short before the loop outside it must slow down too."""
    count = len(_SLOWER)
    shares = np.ones((3, 3, count))
    shares[range(3), range(3)] = _SLOWER
    nested = [np.abs(each) for each in loop.nested(gains, observer, shares.reshape(3, -1, 1))]
    distance = np.minimum(nested[-1], 0.8 * nested[-1] / nested[-2]).min(axis=-1).reshape(3, count)
    kept = np.cumprod(distance > _SHORT_DISTANCE, axis=1).sum(axis=1).tolist()
    least = [[1.0, *_SLOWER][each] for each in kept][2 * (loop.channel == THRUST) :]
    pairs = zip(gains, gains[1:], least, strict=False)
    return [math.inf, *(outer.p / (inner.p * float(share)) for inner, outer, share in pairs)]


def filtered_noise(density: float, path: RatePath) -> tuple[float, float]:
    """Return the RMS that white gyro noise leaves in the torque, for a unit of P and of D."""
    s = 1j * math.tau * 5.0 * (np.arange(25) + 0.5)
    seen = path.gyro(s) * path.torque(s) * density * math.sqrt(5.0)
    if path.on_board is not None:
        seen = seen / (1.0 + ROLL_OFF_S * s)
    return float(np.linalg.norm(seen)), float(np.linalg.norm(seen * path.derivative(s)))

"""When to probe, when to believe a model, and when the aircraft has changed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Final

from ..control.cascade.signals import State
from ..control.cascade.tuning import Tuning
from ..control.design.rule import LOOPS, Design
from ..control.identification.identifier import Estimate, GyroNoise, Probing
from ..control.identification.model import Aircraft, Pid, RatePath
from ..control.identification.noise import VelocityNoise
from ..control.maths.rotations import body_down, turn_between
from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    Vec4,
    add,
    add_scaled,
    clamp_each,
    dot,
    scale,
    sub,
)
from ..messages import Event

_ENOUGH_S: Final = 12.0
_LONGEST_S: Final = 36.0  # while there is no usable model
_PROBING_FLIGHT_S: Final = 32.0
_RETRY_S: Final = 30.0
_SETTLE_S: Final = 1.5  # after a change, so that its transient is not measured
_STEEPEST: Final = math.cos(math.radians(35.0))
_STEEPEST_IN_HOVER: Final = math.cos(math.radians(15.0))
_THRUST_CHANGE: Final = 0.08
_TRIM_CHANGE: Final = 0.018
_MANOEUVRE_RAD_S2: Final = 2.0  # that the model may fail to account for
_NO_PROBE = (0.0, 0.0, 0.0, 0.0)


def rate_paths(tuning: Tuning, level: str) -> list[RatePath]:
    gains = tuning.rate.gains
    return [
        RatePath(
            Pid(gains.p[n], gains.i[n], gains.d[n], gains.ff[n]) if level == "rates" else None,
            tuning.gyro_hz,
            tuning.gyro_derivative_hz,
            tuning.yaw_torque_hz if n == 2 else 0.0,
            True,
            1.0 / tuning.gyro_sample_hz,
        )
        for n in range(3)
    ]


class Learner:
    """It probes after lift-off and after a change, and designs the loops for what it finds.

    Fitting and designing are spread over about a second of samples, and depend on nothing but the
    samples, so that a bag replays exactly.
    """

    def __init__(self, tuning: Tuning, level: str, velocity_noise: VelocityNoise) -> None:
        self.tuning = tuning
        self.design: Design | None = None
        self.events: list[Event] = []
        self.probe: Vec4 = _NO_PROBE
        self.rates = ZERO
        """The mean since the last sample, from the attitude, which aliased vibration is not in."""
        self._level = level
        self._velocity_noise = velocity_noise
        self._gyro_noise = GyroNoise()
        self._last: State | None = None
        self._probing: Probing | None = None
        self._job: Iterator[None] | None = None
        self._due_s = 0.0  # until probing may begin
        self._reason = "to learn the aircraft"
        self._fading_s = math.inf
        self._sample_s = 0.01
        self._thrust, self._force = 0.0, GRAVITY  # means over a second
        self._trim = self._usual_trim = ZERO
        self._cuts = 0
        stored = tuning.learning.stored
        if tuning.learning.enabled and stored is not None:
            for _ in self._design_for(stored):
                pass

    def measure(self, state: State, dt: float) -> tuple[Vec3, float, float]:
        """Return means since the last sample: the angular acceleration, and the specific force of
        the rotors, both as measured along their axis and as it must be to hold the vehicle up.
        """
        last, before, self._last = self._last, self.rates, state
        if last is None or dt <= 0.0:
            self.rates = state.rates
            return ZERO, GRAVITY, GRAVITY
        turning = scale(turn_between(last.attitude, state.attitude), 1.0 / dt)
        # The estimator's own steps in attitude are no motion.
        self.rates = add(state.rates, clamp_each(sub(turning, state.rates), (1.0, 1.0, 1.0)))
        falling = add_scaled((0.0, 0.0, GRAVITY), sub(state.velocity, last.velocity), -1.0 / dt)
        down = body_down(state.attitude)
        speeding = scale(sub(self.rates, before), 1.0 / dt)
        return speeding, dot(falling, down), falling[2] / max(down[2], 0.5)

    def rest(self) -> None:
        """Call while it must not probe. A spell that was cut short begins again."""
        if self._probing is not None and self._fading_s == math.inf:
            self._due_s = 0.0
        self._probing, self.probe, self._job = None, _NO_PROBE, None

    def update(
        self,
        state: State,
        sent: Vec4,
        torque: Vec3,
        measured: tuple[Vec3, float, float],
        rate_gain: Vec3,
        cuts: int,
        dt: float,
    ) -> None:
        """`sent` is the last rate setpoint or torque, and thrust; `cuts` counts oscillations."""
        probing = self._probing
        if dt <= 0.0:
            if probing is not None and probing.time > 0.0:  # a gap, of unknown effect
                probing.spoil()
            return
        self._sample_s += (dt - self._sample_s) * dt / (1.0 + dt)
        self._gyro_noise.update(self.rates, dt)
        share = dt / (1.5 + dt)
        self._thrust = self._thrust + (sent[3] - self._thrust) * share if self._thrust else sent[3]
        self._force += (measured[2] - self._force) * share
        if self._job is not None and next(self._job, self) is self:
            self._job = None
        if probing is not None:
            self._probe(probing, state, sent, measured[1], dt)
            self._cuts = cuts
        elif self._due_s < math.inf:
            self._due_s -= dt
            if self._due_s <= 0.0:
                self._begin(rate_gain)
        self._watch(torque, measured[0], cuts, dt)

    def _hover(self) -> float:
        design = self.design
        slope = (
            design.aircraft.thrust.effectiveness
            if design
            else 1.5 * GRAVITY / max(self._thrust, 0.1)
        )
        return min(max(self._thrust - (self._force - GRAVITY) / slope, 0.08), 0.92)

    def _begin(self, rate_gain: Vec3) -> None:
        learning, self._due_s = self.tuning.learning, math.inf
        if learning.probing or learning.probing_flight:
            self._probing = Probing(
                rate_gain, self._hover(), 2.0 if learning.probing_flight else 1.0
            )
            self._fading_s = math.inf
            self.events.append(Event("probing", self._reason))

    def _probe(self, probing: Probing, state: State, sent: Vec4, force: float, dt: float) -> None:
        throughout = self.tuning.learning.probing_flight
        upright = body_down(state.attitude)[2] > (_STEEPEST_IN_HOVER if throughout else _STEEPEST)
        share = 1.0 if upright and self._fading_s == math.inf else 0.0
        got = (self.rates[0], self.rates[1], self.rates[2], force - GRAVITY)
        closed = probing.update(
            (sent[0], sent[1], sent[2], sent[3] - self.tuning.hover_thrust), got, share, dt
        )
        self.probe = probing.value
        self._fading_s -= dt
        if self._fading_s <= 0.0:
            self._probing, self.probe = None, _NO_PROBE
        elif throughout and probing.time > _PROBING_FLIGHT_S and self._fading_s == math.inf:
            self._fading_s = 1.5
        elif (
            closed
            and self._job is None
            and self._fading_s == math.inf
            and self.tuning.learning.enabled
        ):
            self._job = self._learn(probing)

    def _learn(self, probing: Probing) -> Iterator[None]:
        estimate, throughout = (
            Estimate(rate_paths(self.tuning, self._level)),
            self.tuning.learning.probing_flight,
        )
        noise, walk = self._gyro_noise.density(), self._velocity_noise.density()
        windows, time_s = probing.windows, probing.time
        yield from estimate.work(probing, noise, walk, self._hover(), self._sample_s)
        aircraft = estimate.aircraft
        if estimate.absurd and not throughout:
            probing.forget()
        if throughout:
            done = time_s >= _PROBING_FLIGHT_S - 2.0
        else:
            late = time_s >= (_LONGEST_S if aircraft is None else _ENOUGH_S)
            done = late or (estimate.precise and windows >= 2)
        if done and not throughout:
            self._fading_s = 1.0
        if aircraft is not None and (done or windows == 1 or self.design is None or windows == 3):
            yield from self._design_for(aircraft)
            if done:
                self.events.append(Event("identified", _in_words(aircraft)))
        elif done:
            self._due_s, self._reason = _RETRY_S, "again, since the last told too little"
            self.events.append(Event("not-identified", "the gains stay as they are", "warning"))

    def _design_for(self, aircraft: Aircraft) -> Iterator[None]:
        tuning = self.tuning
        flown = {loop: getattr(tuning, loop).gains.p for loop in LOOPS}
        design = Design(
            aircraft,
            rate_paths(tuning, self._level),
            tuning.velocity_derivative_hz,
            tuning.learning.sharpness,
            flown,
        )
        yield from design.work()
        self.design = design

    def _watch(self, torque: Vec3, turning: Vec3, cuts: int, dt: float) -> None:
        """A new load or a damaged rotor shows in the hover thrust, the trim, or an oscillation."""
        design = self.design
        if design is None:
            return
        aircraft = design.aircraft
        used = (
            turning[0] / aircraft.roll.effectiveness,
            turning[1] / aircraft.pitch.effectiveness,
            0.0,
        )
        self._trim = add_scaled(self._trim, sub(sub(torque, used), self._trim), dt / (0.7 + dt))
        north, east, _ = moved = sub(self._trim, self._usual_trim)
        busy = self._probing is not None or self._job is not None or self._due_s < math.inf
        self._usual_trim = add_scaled(self._usual_trim, moved, dt / (0.5 if busy else 8.0))
        if busy or self.tuning.learning.probing_flight or not self.tuning.learning.probing:
            return
        hover, cause = self._hover(), ""
        if abs(hover / aircraft.hover_thrust - 1.0) > _THRUST_CHANGE:
            cause = f"its hover thrust went from {aircraft.hover_thrust:.2f} to {hover:.2f}"
        elif (
            math.hypot(north, east) > _TRIM_CHANGE + _MANOEUVRE_RAD_S2 / aircraft.roll.effectiveness
        ):
            cause = "it needs another torque to stay level"
        elif cuts > self._cuts:
            cause = "it oscillated"
        if cause:
            self._due_s, self._reason = _SETTLE_S, "to learn the aircraft again"
            self.events.append(Event("aircraft-changed", cause))


def _in_words(aircraft: Aircraft) -> str:
    roll, pitch, yaw = (axis.effectiveness for axis in aircraft.axes())
    return (
        f"effectiveness {roll:.0f}, {pitch:.0f} and {yaw:.1f} rad/s²; motors "
        f"{1e3 * (aircraft.roll.lag + aircraft.roll.delay):.0f} ms; "
        f"link {1e3 * aircraft.link_delay:.0f} ms"
    )

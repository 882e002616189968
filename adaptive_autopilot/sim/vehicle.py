"""The built-in vehicle as the companion sees it: body, autopilot, link, scenario and faults."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import State
from ..control.maths.vectors import ZERO, Vec4
from ..messages import (
    NAV_LAND,
    NAV_OFFBOARD,
    NAV_POSITION,
    Event,
    LocalFrame,
    Message,
    NodeLogic,
    Odometry,
    Truth,
)
from ..missions.external import is_external
from ..missions.mission import is_autotune
from ..parameters.settings import Settings
from .autopilot import Autopilot
from .battery import Battery
from .body import Body
from .faults import DEATHS, PILOT_ENGAGES, STALLS, Fault, parse_faults, pilot_takes_off
from .legs import Rocker
from .noise import STEP_S, Noise
from .population import airframe_of
from .resonance import Resonance
from .scenarios import scenarios_of

_EPOCH_US: Final = 1_700_000_000_000_000  # PX4's stamps are Unix time once it has synchronised
_PILOT_WAITS_S: Final = 5.0
_PILOT_ARMS_S: Final = 0.3
_PILOT_HEIGHT_M: Final = 3.0
_TUNING_PILOT: Final = "pilot-engages@14,pilot-takeover@17,pilot-engages@20,pilot-takeover@45"
_WRONG_HEADING: Final = math.radians(20.0)  # until a yaw reset corrects it
_LINGER_S: Final = 0.5
_LOSSY_LINGER_S: Final = 5.0  # the status is repeated twice a second
_NAN = (math.nan, math.nan, math.nan)


class _Packet:
    """One direction of the link between PX4 and the companion."""

    def __init__(self, message: Message, due: int) -> None:
        self.message = message
        self.due = due


class Link:
    """As on a serial line, messages keep their order: a late one holds up those behind it."""

    def __init__(self, delay_steps: int, noise: Noise, jitter_steps: float = 0.0) -> None:
        self.loss = 0.0  # the fraction of messages dropped
        self._noise = noise
        self._delay = delay_steps
        self._jitter = jitter_steps
        self._queue: list[_Packet] = []  # short, and faster than a deque when compiled
        self._steps = 0

    def send(self, message: Message) -> None:
        if self.loss == 0.0 or self._noise.uniform() >= self.loss:
            late = round(abs(self._noise.normal()[0]) * self._jitter) if self._jitter else 0
            self._queue.append(_Packet(message, self._steps + self._delay + late))

    def step(self) -> list[Message]:
        """Return what was sent `delay_steps` calls before the last one, or earlier."""
        arrived: list[Message] = []
        while self._queue and self._queue[0].due <= self._steps:
            arrived.append(self._queue.pop(0).message)
        self._steps += 1
        return arrived


def _body_of(settings: Settings) -> Body:
    frame, number = airframe_of(settings), settings.number
    body = Body(frame)
    sag, minutes = number("vehicle.battery_sag"), number("vehicle.battery_minutes")
    if sag > 0.0 or minutes > 0.0:
        body.battery = Battery(sag, minutes, frame.hover_speed())
    if number("vehicle.resonance_hz") > 0.0:
        body.resonance = Resonance(number("vehicle.resonance_hz"), number("vehicle.resonance_gain"))
    if settings.flag("vehicle.tipping"):
        body.legs = (Rocker(frame.lever_m), Rocker(frame.lever_m))
    return body


class Vehicle(NodeLogic):
    """A stand-in pilot lands it after PX4 has held it for 5 s, so that every flight ends."""

    def __init__(self, settings: Settings, after: Vehicle | None = None) -> None:
        """It may come `after` another, whose clock it continues."""
        super().__init__()
        seed = settings.integer("vehicle.seed")
        self.body = _body_of(settings)
        self.autopilot = Autopilot(self.body, settings)
        self._steps: int = 0 if after is None else after._steps
        self.time = self._steps * STEP_S
        if after is not None:  # it is somewhere else
            self.autopilot.estimator.reset_counter = after.autopilot.estimator.reset_counter
            self.autopilot.estimator.reset(ZERO)
        self.deaths: list[str] = []  # nodes that whoever runs them should now kill
        self.stalls: list[tuple[str, float]] = []  # and those to hold up, with the seconds
        self._scenarios = scenarios_of(settings, self.body)
        self._faults = parse_faults(settings.text("vehicle.faults"))
        if is_autotune(settings) and not any(each.name == PILOT_ENGAGES for each in self._faults):
            self._faults = sorted(self._faults + parse_faults(_TUNING_PILOT))
        self.is_piloted = pilot_takes_off(self._faults) or is_autotune(settings)
        self._take_off_at = self.time + _PILOT_ARMS_S if self.is_piloted else math.inf
        if any(fault.name == "yaw-reset" for fault in self._faults):
            self.body.heading_error = _WRONG_HEADING
        delay_steps = round(settings.number("vehicle.delay_ms") * 1e-3 / STEP_S)
        jitter = settings.number("vehicle.jitter_ms") * 1e-3 / STEP_S
        self._uplink = Link(delay_steps // 2, Noise(seed, 3), jitter)
        self._downlink = Link(delay_steps - delay_steps // 2, Noise(seed, 4), jitter)
        stalls = [fault.duration_s for fault in self._faults]
        self._linger_s = _LINGER_S + sum(stalls) + 4.0 * STEP_S * jitter
        self._period = 1.0 / settings.number("vehicle.odometry_hz")
        self._grid = 1 if self._period < 2 * STEP_S else 2  # steps between the estimator's outputs
        # Only a user's node needs PX4's rate on the local position.
        self._frame_period = 0.0 if is_external(settings) else 0.1
        self._stamp_offset_us = _EPOCH_US
        self._loss = settings.number("vehicle.packet_loss")
        self._sample_due = self._frame_due = self.time
        self._gap_until = self._nan_until = self._boot_stamp_at = -1.0
        self._armed_at = self._ended_at = self._held_since = math.inf

    def finished(self) -> bool:
        """It has crashed or disarmed, and the nodes have had time to hear of it."""
        lossy = 0.0 < self._loss < 1.0
        return self.time > self._ended_at + (_LOSSY_LINGER_S if lossy else self._linger_s)

    def receive(self, message: Message, now: float) -> None:
        self._uplink.send(message)

    def step(self) -> None:
        """Advance by STEP_S."""
        autopilot, body, now = self.autopilot, self.body, self.time
        for message in self._uplink.step():
            autopilot.receive(message, now)
        if now >= self._take_off_at:
            self._take_off_at = math.inf
            autopilot.take_off(_PILOT_HEIGHT_M, now)
        controls = autopilot.step(now)
        armed = autopilot.commander.armed
        if armed and not body.crash:
            self._armed_at = min(self._armed_at, now)
            self._disturb(now - self._armed_at)
            self._move(controls, True)
        elif not (body.on_ground or body.crash):  # disarmed by force
            self._move(controls, False)
        elif self._armed_at < now:
            self._ended_at = min(self._ended_at, now)
        autopilot.estimator.step(armed)
        self._steps += 1
        self.time = self._steps * STEP_S
        if self._steps % self._grid == 0 and self.time >= self._sample_due - 1e-9:
            self._sample_due += self._period
            self._sample()
        if autopilot.downlink:
            for message in autopilot.downlink:
                self._downlink.send(message)
            autopilot.downlink.clear()
        for message in self._downlink.step():
            self.outbox.append(message)

    def _move(self, controls: Vec4, armed: bool) -> None:
        self.body.step(controls, armed)
        if self.body.crash:
            self.outbox.append(Event("crashed", self.body.crash, "error"))

    def _sample(self) -> None:
        estimator, now = self.autopilot.estimator, self.time
        stamp_us = self._steps * round(STEP_S * 1e6)
        if 0.0 <= self._boot_stamp_at <= now:
            self._boot_stamp_at = -1.0
        else:
            stamp_us += self._stamp_offset_us
        state = estimator.state()
        if now < self._nan_until:
            state = State(_NAN, _NAN, state.attitude, state.rates)
        self.outbox.append(Truth(stamp_us, estimator.truth()))
        sample = Odometry(stamp_us, state, estimator.reset_counter)
        self._downlink.send(sample)
        if now >= self._frame_due:
            self._frame_due = now + self._frame_period
            self._downlink.send(LocalFrame(True, None, sample))

    def _disturb(self, since_arming: float) -> None:
        now, commander = self.time, self.autopilot.commander
        for scenario in self._scenarios:
            if since_arming >= scenario.onset_s:
                if not scenario.has_begun:
                    scenario.has_begun = True
                    scenario.begin()
                scenario.act(since_arming - scenario.onset_s)
        while self._faults and since_arming >= self._faults[0].seconds:
            self._inject(self._faults.pop(0))
        self._uplink.loss = self._downlink.loss = 1.0 if now < self._gap_until else self._loss
        if commander.nav_state == NAV_OFFBOARD:
            self._held_since = now
        elif now - self._held_since > _PILOT_WAITS_S and not self._pilot_will_engage():
            commander.select(NAV_LAND, now)

    def _pilot_will_engage(self) -> bool:
        return any(fault.name == PILOT_ENGAGES for fault in self._faults)

    def _inject(self, entry: Fault) -> None:
        now, fault = self.time, entry.name
        if fault in DEATHS:
            self.deaths.append(DEATHS[fault])
        elif fault in STALLS:
            self.stalls.append((STALLS[fault], entry.duration_s))
        elif fault == "link-gap":
            self._gap_until = now + 0.3
        elif fault == "link-loss":
            self._loss = 1.0
        elif fault == "packet-loss":
            self._loss = max(self._loss, 0.2)
        elif fault == "estimator-reset":
            self.autopilot.reset_estimator((3.0, -2.0, 1.5))
        elif fault == "yaw-reset":
            self.autopilot.reset_estimator(ZERO, -self.body.heading_error)
        elif fault == "gps-glitch":
            self.autopilot.estimator.glitch()
        elif fault == PILOT_ENGAGES:
            self._held_since = now
            self.autopilot.commander.select(NAV_OFFBOARD, now)
        elif fault == "clock-jump":  # as PX4 SITL does: a step, and one sample in boot time
            self._stamp_offset_us += 300_000
            self._boot_stamp_at = now + 1.0
        elif fault == "nan-state":
            self._nan_until = now + 0.3
        else:
            self.autopilot.commander.select(NAV_POSITION, now)

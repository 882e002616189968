"""Watches every message of a simulated flight for what must never happen."""

from __future__ import annotations

import math
from array import array
from typing import Final

from ..control.maths.vectors import (
    GRAVITY,
    ZERO,
    Vec3,
    add,
    add_scaled,
    dot,
    horizontal_norm,
    norm,
    sub,
)
from ..loops.logic import is_sound
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    NAV_LAND,
    NAV_OFFBOARD,
    Adaptation,
    AttitudeOutput,
    Event,
    Guidance,
    Message,
    Phase,
    PositionOutput,
    RatesSetpoint,
    Step,
    ThrustSetpoint,
    TrajectorySetpoint,
    Truth,
)
from ..missions.mission import Mission
from ..parameters.settings import Settings
from .body import Body
from .closed_loop import ClosedLoop
from .faults import DEATHS, STALLS, parse_faults
from .noise import STEP_S
from .snapshot import Snapshot, snapshot
from .trace import Trace

_AIRBORNE_M: Final = 1.0  # lower down, touching the ground again is part of the take-off
_DISAGREEMENT_S: Final = 0.6  # PX4 repeats its status every 0.5 s
_TWO_SENDERS_S: Final = 0.1
_LONGEST_SAMPLE_S: Final = 0.02
_SHORT_STALL_S: Final = 1.5
_FEW_STALLS: Final = 3
_ROUNDING: Final = 1e-9
_NEAR_THE_LIMIT: Final = 1.1  # a tilt that is taken over from PX4 adds a little
_HEIGHT_EVERY: Final = 10  # steps
_GAINS_EVERY: Final = 1250
# After a hand-over PX4 has to stop the vehicle first, which takes this long at its speed.
_STOPPING_S: Final = 3.0
_FLY_AWAY_M: Final = 10.0
_STEADY_S: Final = 4.0
_OPPOSED_M_S2: Final = 0.3
_NEAR_GROUND: Final = frozenset((Phase.SPOOL_UP, Phase.LANDING, Phase.TOUCHDOWN))
_HANDOVER_EVENTS: Final = frozenset(
    (
        *DEATHS,
        *STALLS,
        "external-invalid",
        "external-refused",
        "landing",
        "limit",
        "link-loss",
        "nan-state",
        "no-lift-off",
        "pilot-takeover",
        "position-invalid",
        "px4-failsafe",
    )
)


class Follower:
    """For how long one loop has disagreed with the supervisor about who commands."""

    def __init__(self) -> None:
        self._followed_us = -1
        self._since = -1.0

    def disagrees(self, step: Step, commanded: bool, supervised: bool, now: float) -> bool:
        """A supervisor that is dead or stalled has no opinion."""
        guidance = step.guidance
        fresh, self._followed_us = guidance.stamp_us != self._followed_us, guidance.stamp_us
        if (fresh and guidance.phase in LOOPS_COMMAND) == commanded or not supervised:
            self._since = -1.0
        elif self._since < 0.0:
            self._since = now
        return self._since >= 0.0 and now - self._since > _DISAGREEMENT_S


class Opposition:
    """For how long the loops' feedback has had to cancel what the observer adds."""

    def __init__(self) -> None:
        self._feedback = self._added = ZERO
        self._seconds = 0.0

    def lasts(self, output: PositionOutput, demand: Vec3) -> bool:
        step, feedback = output.step, add(output.velocity.fixed, output.velocity.adaptive)
        if step.guidance.phase is not Phase.MISSION:
            return False
        added = sub(sub(demand, feedback), step.guidance.reference.acceleration)
        share = step.dt / _STEADY_S
        self._feedback = add_scaled(self._feedback, sub(feedback, self._feedback), share)
        self._added = add_scaled(self._added, sub(added, self._added), share)
        size = norm(self._added)
        opposed = size > _OPPOSED_M_S2 and dot(self._feedback, self._added) < -size * size
        self._seconds = self._seconds + step.dt if opposed else 0.0
        return self._seconds > _STEADY_S


class Monitor:
    """One flight. `broken` holds the first breach of each invariant that needs no twin."""

    def __init__(self, settings: Settings, began_s: float) -> None:
        self.trace = Trace()
        self.began_s = began_s
        self.broken: dict[str, str] = {}
        self.broken_at: dict[str, float] = {}
        """The time of each, or infinity during a landing, whenever that was."""
        self.heights = array("d")  # pairs of time and true height
        self.rates = array("d")  # the time, the roll rate and the pitch rate, while in the air
        self.touchdown = ZERO  # as the body has it
        self.snapshots: list[Snapshot] = []
        self.adapted_at_lift_off: bool | None = None
        self.holding_s = 0.0
        self._thrust_min = settings.number("limits.thrust_min")
        self._thrust_max = settings.number("limits.thrust_max")
        faults = parse_faults(settings.text("vehicle.faults"))
        stalls = [fault.duration_s for fault in faults if fault.name in STALLS]
        self._stalls_are_short = len(stalls) <= _FEW_STALLS and sum(stalls) <= _SHORT_STALL_S
        self._position, self._attitude = Follower(), Follower()
        self._opposition = Opposition()
        self._phase = Phase.WAITING
        self._airborne = self._has_flown = self._handed_over = self._explained = False
        self._shared_s, self._guided_at = 0.0, -1.0
        self._descends = False  # in a landing, or in a hold that interrupts one
        self._is_landing = False  # whoever commands
        self._left_at, self._reach = ZERO, -1.0  # where the loops lost command
        self._speed = 0.0  # the rotors' mean
        self._steps = 0

    def take(self, loop: ClosedLoop, messages: list[Message]) -> None:
        now = loop.vehicle.time
        if messages:
            self.trace.take(messages, now)
            self._on_messages(loop, messages, now)
        self._on_body(loop, now)

    def finish(self, now: float) -> None:
        if self._handed_over and not self._explained:
            self.fail("silent-handover", "the loops lost command, and no event said why", now)
        self._handed_over = self._explained = False

    def fail(self, invariant: str, detail: str, now: float) -> None:
        if invariant not in self.broken:
            self.broken[invariant] = f"{detail}, at {now:.1f} s"
            self.broken_at[invariant] = math.inf if self._is_landing else now

    def _on_messages(self, loop: ClosedLoop, messages: list[Message], now: float) -> None:
        commanded, samples, setpoints = loop.supervisor.phase in LOOPS_COMMAND, 0, 0
        since_guidance_s = now - self._guided_at
        supervised = since_guidance_s < _TWO_SENDERS_S
        newest: PositionOutput | None = None
        for message in messages:
            if isinstance(message, (PositionOutput, AttitudeOutput)):
                follower = self._attitude
                if isinstance(message, PositionOutput):
                    follower, newest = self._position, message
                    self._on_thrust(message, now)
                if not is_sound(message):
                    self.fail("not-finite", "a loop's output is not finite", now)
                if follower.disagrees(message.step, commanded, supervised, now):
                    detail = f"a loop does not follow the supervisor in {self._phase.name}"
                    self.fail("authority", detail, now)
            elif isinstance(message, (RatesSetpoint, ThrustSetpoint, TrajectorySetpoint)):
                setpoints += 1
            elif isinstance(message, Guidance):
                samples += 1
                self._on_guidance(message, now)
            elif isinstance(message, Truth):
                if self._has_flown and not loop.vehicle.body.on_ground:
                    self.rates.extend((now, message.state.rates[0], message.state.rates[1]))
            elif isinstance(message, Event):
                self._on_event(loop, message, now)
        if newest is not None:  # after a burst of samples, only the last one's demand is known
            demand = loop.position_loop.demand()
            self._on_demand(newest, demand[2], now)
            if loop.position_loop.observer() > 0.0 and self._opposition.lasts(newest, demand):
                self.fail("observer", "the feedback works against the observer", now)
        if samples == 0:
            return
        if setpoints <= samples:
            self._shared_s = 0.0
        else:  # while the whole companion is stalled, nobody sends
            self._shared_s += min(since_guidance_s, _LONGEST_SAMPLE_S)
        if self._shared_s > _TWO_SENDERS_S:
            self.fail("authority", "the supervisor and a loop both send setpoints", now)

    def _on_thrust(self, output: PositionOutput, now: float) -> None:
        if output.step.guidance.phase not in ALOFT:
            return
        size = norm(output.thrust)
        if output.thrust[2] >= 0.0:
            self.fail("thrust", "the thrust does not point up", now)
        elif not self._thrust_min - _ROUNDING <= size <= self._thrust_max + _ROUNDING:
            self.fail("thrust", f"a thrust of {size:.3f} is outside its limits", now)

    def _on_demand(self, output: PositionOutput, sinking: float, now: float) -> None:
        size, is_aloft = norm(output.thrust), output.step.guidance.phase in ALOFT
        if is_aloft and sinking >= GRAVITY and size > _NEAR_THE_LIMIT * self._thrust_min:
            self.fail("thrust", f"asked to fall freely, the thrust stays at {size:.3f}", now)

    def _on_guidance(self, guidance: Guidance, now: float) -> None:
        before, self._phase, self._guided_at = self._phase, guidance.phase, now
        if guidance.phase is not Phase.HOLDING and guidance.phase is not Phase.YIELDING:
            self._descends = guidance.phase in _NEAR_GROUND
        if guidance.phase is Phase.MISSION and self.adapted_at_lift_off is None:
            self.adapted_at_lift_off = guidance.adaptation is Adaptation.LEARNING
        if before is Phase.HOLDING and guidance.phase in LOOPS_COMMAND:
            self.finish(now)

    def _on_event(self, loop: ClosedLoop, event: Event, now: float) -> None:
        self._explained = self._explained or event.name in _HANDOVER_EVENTS
        node = DEATHS.get(event.name, "user")
        aloft = self._phase in ALOFT or self._phase is Phase.HOLDING
        if node != "user" and aloft and self._stalls_are_short and loop.is_alive(node):
            whole = loop.is_alive("position_loop") and loop.is_alive("attitude_loop")
            if whole and "not-finite" not in self.broken:
                self.fail("stall-ends-mission", f"{event.name}, but the node is running", now)

    def _on_body(self, loop: ClosedLoop, now: float) -> None:
        body, commander = loop.vehicle.body, loop.vehicle.autopilot.commander
        height = -body.position[2]
        self._steps += 1
        if self._steps % _HEIGHT_EVERY == 0:
            self.heights.extend((now, height))
            speed = sum([rotor.speed for rotor in body.rotors]) / len(body.rotors)
            self._speed += 0.02 * (speed - self._speed)
            self._on_hand_over(body, commander.nav_state == NAV_OFFBOARD, now)
        if self._steps % _GAINS_EVERY == 0 and self._airborne and self._commanded(loop):
            self.snapshots.append(snapshot(loop, self._speed))
        if self._phase is Phase.HOLDING:
            self.holding_s += STEP_S
        descends = self._descends or commander.nav_state == NAV_LAND
        self._is_landing = descends and self._has_flown
        if body.crash:
            self.fail("ground-contact", f"the vehicle {body.crash}", now)
        elif body.on_ground:
            if self._airborne and not descends:
                self.fail("ground-contact", f"it touched the ground in {self._phase.name}", now)
            self._airborne = False
            if self._has_flown:
                self.touchdown = body.touchdown
        elif height > _AIRBORNE_M:
            if not self._has_flown:
                body.touchdown = ZERO
            self._airborne = self._has_flown = True
            lost = self._phase is Phase.HOLDING or commander.nav_state != NAV_OFFBOARD
            self._handed_over = self._handed_over or (lost and self.adapted_at_lift_off is not None)

    def _commanded(self, loop: ClosedLoop) -> bool:
        return self._phase in ALOFT and loop.vehicle.autopilot.commander.nav_state == NAV_OFFBOARD

    def _on_hand_over(self, body: Body, is_offboard: bool, now: float) -> None:
        if (is_offboard and self._phase in LOOPS_COMMAND) or not self._handed_over:
            self._reach = -1.0
        elif self._reach < 0.0:
            self._left_at = body.position
            self._reach = _FLY_AWAY_M + _STOPPING_S * norm(body.velocity)
        else:
            moved = sub(body.position, self._left_at)
            if max(horizontal_norm(moved), -moved[2]) > self._reach:
                how = "climbed" if -moved[2] > self._reach else "strayed"
                self.fail("fly-away", f"it {how} {self._reach:.0f} m after the hand-over", now)


def monitored(mission: Mission, settings: Settings) -> list[Monitor]:
    """Fly, and return what was seen of each flight. An exception is a breach like any other."""
    loop, flights = ClosedLoop(mission, settings), [Monitor(settings, 0.0)]
    loop.omit_gains()
    try:
        while not loop.finished():
            messages = loop.step()
            if loop.flight > len(flights):
                flights[-1].finish(loop.vehicle.time)
                flights.append(Monitor(settings, loop.vehicle.time))
            flights[-1].take(loop, messages)
    except Exception as error:
        flights[-1].fail("exception", repr(error), loop.vehicle.time)
    flights[-1].finish(loop.vehicle.time)
    return flights

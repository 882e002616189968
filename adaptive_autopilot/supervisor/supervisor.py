"""The mission node's logic. `TRANSITIONS` is its state machine; this fires the triggers."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference
from ..control.maths.rotations import yaw_of
from ..loops.authority import Authority, ModeRequest, status_request
from ..loops.logic import DEAD_AFTER_S
from ..loops.samples import GAP, GOOD, RESET, SampleGuard
from ..messages import (
    ALOFT,
    IN_COMMAND,
    LOOPS_COMMAND,
    NAV_HOLD,
    NAV_LAND,
    NAV_OFFBOARD,
    Adaptation,
    CommandAck,
    Event,
    Guidance,
    Heartbeat,
    Message,
    NodeLogic,
    Odometry,
    Phase,
    Status,
)
from ..missions.mission import Mission
from ..missions.navigator import Navigator
from ..parameters.settings import Settings
from .active_flight import ActiveFlight
from .active_mission import ActiveMission
from .command_retry import ATTEMPTS, CommandRetry
from .flight_state import FlightState, Stall
from .ground import ContactDetector, SpoolUp, TakeoffPoint, ThrustCut, after_false_contact
from .handover import Handover
from .link_monitor import LinkMonitor
from .readiness import Readiness
from .transitions import TRANSITIONS, Trigger

_STANDBY_BEAT_S: Final = 0.1
_SETTLE_S: Final = 1.0  # of heartbeats before asking for offboard
# From contact to the next spool-up. PX4 disarms 2 s after it detects the landing, and a vehicle
# that it has disarmed is never armed again.
_STOPOVER_S: Final = 1.0
_CLEAR_M: Final = 0.5
_WAKING_S: Final = 0.2  # longer than the time between two ticks
_NEAR_GROUND_M: Final = 1.0
_CRUISING: Final = frozenset((Phase.MISSION, Phase.PAUSED))
_ENDED: Final = frozenset((Phase.TOUCHDOWN, Phase.YIELDING))
_ENDINGS: Final = frozenset((Phase.LANDING, Phase.TOUCHDOWN, Phase.YIELDING, Phase.RELEASED))


class Supervisor(NodeLogic):
    """In STANDBY it sends a position-level heartbeat and no setpoints. That lets the pilot select
    offboard, and PX4 then holds by itself until the loops begin; setpoints would fight the pilot.
    """

    def __init__(self, mission: Mission, settings: Settings) -> None:
        super().__init__()
        self.phase = Phase.WAITING
        self.waiting_for = "no odometry from PX4"
        self.objection = ""  # from checks made outside; no flight begins while there is one
        self.refusal = settings.text("safety.refusal")  # the same, but it lasts
        if self.refusal:
            self.outbox.append(Event("refused", self.refusal, "error"))
        self.flight = FlightState(settings)
        self._requested = (
            Adaptation.LEARNING if settings.flag("adaptation.enabled") else Adaptation.OFF
        )
        self.guard = SampleGuard()
        self.link = LinkMonitor()
        self.known = Readiness(settings)
        self.active_mission: ActiveFlight | None = None
        self._takeoff = TakeoffPoint(mission, settings)
        self._settings = settings
        self._system_id = settings.integer("px4.system_id")
        self._patience = settings.number("mission.waypoint_timeout_s")
        self._auto_start = settings.flag("mission.auto_start")
        self._authority = Authority(settings)
        self._start_asked = False
        self._has_flown = False
        self._retry: CommandRetry | None = None
        self._ground: SpoolUp | ContactDetector | ThrustCut | None = None
        self._handover: Handover | None = None
        self._epoch = 0
        self._beat_due = self._answered_at = self._now = 0.0
        self._ticked_at = self._woke_at = 0.0

    @property
    def completed(self) -> bool:
        return self.flight.completed

    @property
    def adaptation(self) -> Adaptation:
        """What the user asks for outlasts a flight. A cut by the envelope does not."""
        return Adaptation.OFF if self.flight.adaptation_cut else self._requested

    # Requests. Each returns whether it was accepted.

    def start(self, now: float) -> bool:
        """Enter offboard, and arm and take off if on the ground; or resume; or get ready again."""
        self._now = now
        if self.phase is Phase.STANDBY or self.phase is Phase.GROUND:
            self._start_asked = True
            return True
        return self._fire(
            Trigger.START, Event("resumed" if self.phase is Phase.PAUSED else "restarted")
        )

    def pause(self, now: float) -> bool:
        self._now = now
        return self._fire(Trigger.PAUSE, Event("paused"))

    def land(self, now: float) -> bool:
        self._now = now
        flight = self.flight
        flight.wants_hold = flight.wants_hold and self.phase is not Phase.HOLDING
        if flight.takes_off_again:
            flight.takes_off_again = False
            self.outbox.append(Event("landing", "on request; it will not take off again"))
            return True
        return self._fire(Trigger.LAND, Event("landing", "on request"))

    def shut_down(self, now: float) -> None:
        """Begin to hand the vehicle over. The node may exit once `phase` is not in IN_COMMAND."""
        self._now = now
        self.objection = "shutting down"
        if self.phase in LOOPS_COMMAND:
            self._fire(Trigger.FAULT, Event("shutdown", "handing over to PX4", "warning"))
        self._fire(Trigger.YIELD)

    def enable_adaptation(self, enabled: bool) -> None:
        self._requested = Adaptation.LEARNING if enabled else Adaptation.OFF
        self.flight.adaptation_cut = False
        self.outbox.append(Event("adaptation-on" if enabled else "adaptation-off", "on request"))

    def freeze_adaptation(self) -> bool:
        if self.adaptation is Adaptation.OFF:
            return False
        self._requested = Adaptation.FROZEN
        self.outbox.append(Event("adaptation-frozen", "on request"))
        return True

    def reset_adaptation(self) -> bool:
        self._epoch += 1
        self.outbox.append(Event("adaptation-reset", "on request"))
        return True

    # Inputs

    def receive(self, message: Message, now: float) -> None:
        self._now = now
        if isinstance(message, Odometry):
            self._on_odometry(message, now)
        elif isinstance(message, Status):
            self._on_status(message, now)
        elif isinstance(message, CommandAck):
            if self._retry is not None:
                self._retry.on_ack(message)
        else:
            self.known.receive(message)

    def tick(self, now: float) -> None:
        """Call often: it notices that PX4 has fallen silent."""
        self._now = now
        if now - self._ticked_at > _WAKING_S:
            self._woke_at = now
        self._ticked_at = now
        if self._authority.link_up(now) or self._is_waking(now):
            return
        if self.phase in IN_COMMAND:
            self._lose_link("PX4 is silent")
        self._fire(Trigger.UNREADY)

    def _lose_link(self, cause: str) -> None:
        detail = f"{cause}; its offboard failsafe must take the vehicle"
        self.flight.completed = self.flight.completed and self.phase is Phase.TOUCHDOWN
        self._fire(Trigger.AUTHORITY_LOST, Event("link-loss", detail, "error"))

    def _is_waking(self, now: float) -> bool:
        """After a stall of its own, only the loops can tell whether PX4 was silent too."""
        return self.phase in ALOFT and now - self._woke_at < _WAKING_S

    def _on_status(self, status: Status, now: float) -> None:
        was_armed = self.known.status.armed
        self.known.receive(status)
        self._authority.on_status(status, now)
        if status.armed and not was_armed:
            self.outbox.append(Event("armed"))
            self._start_asked = self._start_asked and self.phase is Phase.GROUND
            self.flight = FlightState(self._settings)
            # The loops start again too, unless the user has frozen learned gains to keep them.
            # Then nothing from before the arming, which a bag may lack, affects the flight.
            if not self._has_flown or self._requested is not Adaptation.FROZEN:
                self._epoch += 1
            self._has_flown = True
        if was_armed and not status.armed:
            self.outbox.append(Event("disarmed"))
            if self.flight.takes_off_again or (
                self.phase is Phase.SPOOL_UP and self.active_mission is not None
            ):
                detail = "PX4 disarmed at a stop on the ground; raise COM_DISARM_LAND"
                self.outbox.append(Event("stopover-ended", detail, "error"))
            self.flight.completed = self.flight.completed and self.phase in _ENDINGS
            self._fire(
                Trigger.DISARMED, Event("mission-complete") if self.flight.completed else None
            )
        elif status.nav_state != NAV_OFFBOARD and self.phase in IN_COMMAND:
            mode = f"PX4 is now in mode {status.nav_state}"
            self.flight.completed = self.flight.completed and self.phase in _ENDED
            if status.failsafe:
                event = Event("px4-failsafe", mode, "error")
            elif self.phase is Phase.YIELDING or self._loops_yielded(status.nav_state):
                event = Event("handed-over", mode)
            else:
                event = self._switched(status.nav_state) or Event("pilot-takeover", mode, "warning")
            self._fire(Trigger.AUTHORITY_LOST, event)

    def _loops_yielded(self, nav_state: int) -> bool:
        """After a stall of this node, a change of mode may be a loop's and not the user's."""
        return nav_state in (NAV_LAND, NAV_HOLD) and self.known.loops_gave_up()

    def _on_odometry(self, odometry: Odometry, now: float) -> None:
        guard = self.guard
        if self.known.loops_flew_on(guard.stamp_us, odometry.stamp_us):
            self._authority.on_sample(now)
        self.tick(now)
        if self._is_waking(now) and not self._authority.link_up(now):
            return
        self._authority.on_sample(now)
        verdict = guard.judge(odometry, now)
        self.known.on_sample(verdict, now)
        if self.phase in IN_COMMAND:
            self.link.update(verdict, guard, now, self.outbox)
            if verdict == GAP:  # a change of mode may have been lost with it
                self.outbox.append(status_request(self._system_id))
        if verdict == RESET:
            self._takeoff.ground_down += guard.jump[2]
            if isinstance(self._ground, SpoolUp):
                self._ground.shift(guard.jump[2])
            if self.active_mission is not None:
                self.active_mission.shift(guard.jump, guard.yaw_jump)
        if self.phase in LOOPS_COMMAND:
            failure, silence = self._failure(now), self.known.silence(now)
            if self.known.a_loop_let_go(now):
                self._lose_link("a loop did not hear PX4 for too long")
            elif failure is not None:
                self._fire(Trigger.FAULT, failure)
            elif silence is not None:
                self._on_silence(silence[0], silence[1], now)
            elif self.known.loops_gave_up() and self.phase in _CRUISING:
                self._on_silence("mission", "the loops did not hear the supervisor", now)
            elif verdict >= GOOD:
                self._answered_at = now
                self._fly(verdict, now)
        elif self.phase is Phase.HOLDING and self.flight.stall is not None:
            self._await_loops(self.flight.stall, now)
        elif self.phase is Phase.WAITING or self.phase is Phase.STANDBY:
            self._stand_by(now)
        # The loops hear of a hand-over before PX4 does, so that their streams stop first.
        self.outbox.append(self._guidance(odometry.stamp_us))
        if self.phase is Phase.HOLDING or self.phase is Phase.YIELDING:
            self._hold(verdict, now)

    # Phases

    def _stand_by(self, now: float) -> None:
        status, on_ground = self.known.status, self.known.on_ground()
        if on_ground and self.guard.reset_counter >= 0:
            self._takeoff.ground_down = self.guard.state.position[2]
        wanted = self._is_wanted(now)
        if (
            self.phase is Phase.STANDBY
            and wanted
            and status.nav_state == NAV_OFFBOARD
            and self._authority.held(now)
        ):
            self._answered_at = now
            self._fire(
                Trigger.ENGAGED_ON_GROUND if on_ground else Trigger.ENGAGED_IN_AIR, Event("engaged")
            )
            return
        self.waiting_for = self._obstacle(now)
        if self.waiting_for:
            self._fire(Trigger.UNREADY, Event("not-ready", self.waiting_for, "warning"))
            return
        self._fire(Trigger.READY, Event("ready"))
        if not wanted:
            return
        if now >= self._beat_due:
            self._beat_due = now + _STANDBY_BEAT_S
            self.outbox.append(Heartbeat("position"))
        # Once only, and never for a vehicle that someone else has armed.
        if self._auto_start and self._starts_itself():
            self._auto_start, self._start_asked = False, not status.armed
        if self._start_asked:
            # In the air ask once: a second request could undo the pilot's answer to the first.
            self._ask(False, _SETTLE_S, 1 if status.armed else ATTEMPTS)

    def _obstacle(self, now: float) -> str:
        status = self.known.status
        obstacle = self.refusal or self.objection or self.known.obstacle(now)
        if obstacle:
            return obstacle
        if not self._authority.link_up(now):
            return "no recent vehicle status from PX4"
        selected = NAV_OFFBOARD in (status.nav_state, status.intended_nav_state)
        if self.phase is Phase.WAITING and status.armed and selected:
            return (
                "offboard is still selected, so a heartbeat would take control; select another mode"
            )
        return self._takeoff.obstacle(self.guard.state.position, self.known.frame.origin, now)

    def _ask(self, arm: bool, delay: float, attempts: int) -> None:
        if self._retry is None:
            self._retry = CommandRetry(arm, self._system_id, self._now + delay)
        if not self._retry.ask(self._now, self.outbox, attempts):
            self._fire(Trigger.REFUSED, self._retry.refusal(self.known.status))

    def _fly(self, verdict: int, now: float) -> None:
        state, dt, ground = self.guard.state, self.guard.elapsed, self._ground
        if self.phase is Phase.GROUND:
            if not self.known.status.armed:
                if self._start_asked:
                    self._ask(True, 0.5, ATTEMPTS)
            elif self._takes_off(now) or abs(state.velocity[2]) > 1.0:  # or it is not on the ground
                self._fire(Trigger.TAKE_OFF)
        elif isinstance(ground, SpoolUp):
            ground.update(state, dt)
            if ground.lifted:
                self.flight.lifted_at_down = state.position[2]
                self._fire(Trigger.LIFT_OFF, Event("lift-off"))
            elif ground.failed():
                self._fire(
                    Trigger.FAULT, Event("no-lift-off", "the vehicle does not rise", "error")
                )
        elif isinstance(ground, ThrustCut):
            ground.update(state, dt)
            if ground.falling:
                self._fire(Trigger.FALLING, Event("false-touchdown", "descending again", "warning"))
            elif self._takes_off(now):
                self._fire(Trigger.TAKE_OFF)
        elif self.active_mission is not None:
            self._follow(self.active_mission, dt)

    def _follow(self, active: ActiveFlight, dt: float) -> None:
        state, thrust, ground = self.guard.state, self.known.upward_thrust, self._ground
        envelope = active.envelope
        if isinstance(active, ActiveMission):
            active.take_effort(self.known.is_limited, self.known.yaw_torque, state)
            active.report_pace(self.outbox)
        active.update(state, dt)
        lifted = self.flight.lifted_at_down
        if lifted is not None and lifted - state.position[2] > _CLEAR_M:
            self.flight.lifted_at_down = None
        if envelope.broken and self.adaptation is not Adaptation.OFF:
            self.flight.adaptation_cut = True
            self.outbox.append(Event("adaptation-off", f"beyond {envelope.broken}", "warning"))
        if envelope.hand_over:
            self._fire(Trigger.FAULT, Event("limit", f"beyond {envelope.broken}", "error"))
        elif isinstance(ground, ContactDetector):
            ground.update(state, thrust, dt)
            if ground.contact:
                self._fire(Trigger.CONTACT, Event("touchdown"))
        elif not (isinstance(active, ActiveMission) and self._lands(active.navigator)):
            self.flight.steady_thrust += (thrust - self.flight.steady_thrust) * dt / (2.0 + dt)

    def _lands(self, navigator: Navigator) -> bool:
        if navigator.finished:
            self.flight.completed = self._fire(Trigger.LAND, Event("landing"))
        elif navigator.stops_over:
            self.flight.takes_off_again = self._fire(
                Trigger.LAND, Event("landing", "to take off again")
            )
        elif navigator.waited > self._patience:
            detail = f"waypoint {navigator.index} was not reached; landing"
            self._fire(Trigger.LAND, Event("waypoint-timeout", detail, "error"))
        return self.phase is Phase.LANDING

    def _on_silence(self, node: str, detail: str, now: float) -> None:
        """Near the ground there is no room to wait for a loop, but arming can wait for one."""
        flight = self.flight
        if self._is_nearly_down():
            detail += "; PX4 finishes the landing"
            self._fire(Trigger.FAULT, Event(f"{node}-stalls", detail, "warning"))
        elif self.phase not in ALOFT:
            unarmed = self.phase is Phase.GROUND and not self.known.status.armed
            if not (unarmed and now - self._answered_at < DEAD_AFTER_S):
                self._fire(Trigger.FAULT, Event(f"{node}-dies", detail, "error"))
        elif not flight.stalls.allows(now):
            detail += ", more often than safety.max_stalls allows"
            self._fire(Trigger.FAULT, Event(f"{node}-dies", detail, "error"))
        else:
            stall = Stall(self.phase, flight.completed, flight.takes_off_again, now)
            self._fire(Trigger.FAULT, Event(f"{node}-stalls", f"{detail}; holding", "warning"))
            flight.stall = stall

    def _is_nearly_down(self) -> bool:
        """A vehicle that holds position here may already stand on the ground, and tip over."""
        height = self._takeoff.ground_down - self.guard.state.position[2]
        return self.phase is Phase.LANDING and abs(height) < _NEAR_GROUND_M

    def _await_loops(self, stall: Stall, now: float) -> None:
        handover, active = self._handover, self.active_mission
        assert handover is not None
        assert active is not None
        failure, silence = self._failure(now), self.known.silence(now)
        if failure is None and silence is not None and stall.is_fatal(now):
            failure = Event(f"{silence[0]}-dies", silence[1], "error")
        if failure is not None:
            self.flight.stall = None
            self.outbox.append(failure)
        elif silence is None and stall.is_over(handover.has_stopped(), now):
            self._fire(Trigger.RECOVERED, Event("resumed", "the loops are answering again"))
            if stall.phase is Phase.MISSION:
                active.resume()
            else:
                self._fire(Trigger.PAUSE if stall.phase is Phase.PAUSED else Trigger.LAND)
            self.flight.completed = stall.completed
            self.flight.takes_off_again = stall.takes_off_again

    def _hold(self, verdict: int, now: float) -> None:
        handover = self._handover
        if handover is None:
            return
        stays = self.flight.wants_hold or self.flight.stall is not None
        if not stays and now - handover.began > DEAD_AFTER_S:
            self._fire(Trigger.YIELD)
        if handover.request is not None and handover.request.ignored(now):
            detail = "PX4 stayed in offboard; the stream stops, so that its failsafe acts"
            self._fire(Trigger.AUTHORITY_LOST, Event("handover-refused", detail, "error"))
        else:
            handover.update(verdict, self.guard, now, self.outbox)

    def _guidance(self, stamp_us: int) -> Guidance:
        state, ground, preview = self.guard.state, self._ground, None
        if self.active_mission is not None and self.phase in ALOFT:
            reference, preview = self.active_mission.reference, self.active_mission.preview()
        else:
            reference = Reference(state.position, yaw=yaw_of(state.attitude))
        thrust = ground.thrust if isinstance(ground, (SpoolUp, ThrustCut)) else 0.0
        counter = self.guard.reset_counter
        return Guidance(
            stamp_us, self.phase, self.adaptation, self._epoch, counter, reference, thrust, preview
        )

    # What the mission `external` decides otherwise

    def _is_wanted(self, now: float) -> bool:
        """Whether to offer offboard while standing by."""
        return True

    def _starts_itself(self) -> bool:
        return True

    def _takes_off(self, now: float) -> bool:
        if self.phase is Phase.GROUND:
            return self._start_asked
        return self.flight.takes_off_again and now - self.flight.touched_at > _STOPOVER_S

    def _begin(self, placed: Mission) -> ActiveFlight:
        return ActiveMission(placed, self.guard.state, self._takeoff.ground_down, self._settings)

    def _failure(self, now: float) -> Event | None:
        failure = self.known.failure(now)
        return None if failure is None else Event(failure[0], failure[1], "error")

    def _switched(self, nav_state: int) -> Event | None:
        """Return an event if this change of mode is a flight's proper end."""
        return None

    # Transitions

    def _fire(self, trigger: Trigger, event: Event | None = None) -> bool:
        if trigger is Trigger.FAULT and self._is_nearly_down():
            trigger = Trigger.YIELD
        before, after = self.phase, TRANSITIONS[self.phase].get(trigger)
        if after is None:
            return False
        if event is not None:
            self.outbox.append(event)
        self.phase = after
        self._retry = self._ground = self.flight.stall = None
        if after is not Phase.LANDING and after is not Phase.TOUCHDOWN:
            self.flight.takes_off_again = False
        if after is not Phase.STANDBY and after is not Phase.GROUND:
            waits_unarmed = after is Phase.WAITING and not self.known.status.armed
            self._start_asked = self._start_asked and waits_unarmed
        self._enter(after, before)
        return True

    def _enter(self, phase: Phase, before: Phase) -> None:
        state, active = self.guard.state, self.active_mission
        if phase is Phase.WAITING:
            self.flight.completed = False
            self.active_mission = self._handover = None
        elif phase is Phase.SPOOL_UP:
            self._takeoff.ground_down, number = state.position[2], self._settings.number
            self._ground = SpoolUp(state, number("limits.thrust_max"), number("hover_thrust"))
        elif phase is Phase.MISSION and active is None:
            placed = self._takeoff.placed(state.position, self.known.frame.origin)
            if placed is None:
                self._fire(Trigger.FAULT, Event("mission-refused", self._takeoff.problem, "error"))
            else:
                self.active_mission = self._begin(placed)
        elif phase is Phase.TOUCHDOWN:
            self._ground = ThrustCut(state, self.known.upward_thrust)
            self.flight.touched_at = self._now
        elif phase is Phase.HOLDING or phase is Phase.YIELDING:
            # A vehicle that holds position on the ground leans ever further, until it tips over.
            self.flight.wants_hold = self.flight.wants_hold and self.flight.lifted_at_down is None
            # A mission that is down, or nearly, was flown, whoever stops the motors.
            is_down = phase is Phase.YIELDING and before in (Phase.LANDING, Phase.TOUCHDOWN)
            self.flight.completed = self.flight.completed and is_down
            handover = self._handover = self._handover or Handover(
                self.guard, self._settings, self._now
            )
            if phase is Phase.YIELDING:
                hold = self.flight.wants_hold and before is Phase.HOLDING
                handover.request = ModeRequest(hold, self._system_id, self._now)
        elif active is not None:
            if before is Phase.SPOOL_UP and phase is Phase.MISSION:
                active.climb_from(state)
            elif before is Phase.HOLDING and phase is Phase.MISSION:
                self._handover = None
                active.restart_from(state)
            elif phase is Phase.MISSION:
                active.resume()
            elif phase is Phase.PAUSED:
                active.pause()
            elif phase is Phase.LANDING:
                flight, least = self.flight, self._settings.number("limits.thrust_min")
                if before is Phase.TOUCHDOWN:
                    flight.steady_thrust = after_false_contact(flight.steady_thrust, least)
                    active.descend_from(state)
                else:
                    active.descend()
                self._ground = ContactDetector(state, flight.steady_thrust, least)

"""The nodes' own logic and the built-in vehicle, wired together in one process."""

from __future__ import annotations

from typing import Final

from ..identifier.logic import IdentifierLogic
from ..loops.logic import AttitudeLoopLogic, PositionLoopLogic
from ..messages import (
    Asked,
    AttitudeOutput,
    Event,
    Gains,
    Guidance,
    Identification,
    Message,
    Odometry,
    OuterDesign,
    Phase,
    PositionOutput,
    Status,
    Truth,
    UserMessage,
)
from ..missions.mission import Mission, is_autotune
from ..parameters.settings import Settings
from ..supervisor.external import supervisor_for
from .faults import check_no_user_dies
from .stalls import Inbox, stall
from .user import ScriptedUser
from .vehicle import Vehicle

_TICK_STEPS: Final = 5
_IDENTIFIER_DELAY_S: Final = 0.05  # for a fit and a design on a small computer
IDLE_LIMIT_S: Final = 30.0
"""A flight ends after this long waiting for something that will not come, such as a pilot."""
_IDLE_PHASES: Final = frozenset((Phase.WAITING, Phase.STANDBY, Phase.HOLDING, Phase.DONE))
_LANDING_PHASES: Final = frozenset((Phase.LANDING, Phase.TOUCHDOWN))
_LONGEST_DESCENT_S: Final = 600.0
_OPERATOR_WAITS_S: Final = 12.0


class ClosedLoop:
    """As over DDS, every node gets a sample before any has heard another's answer to it.

    With `vehicle.flights` above 1, an operator lands a vehicle that holds, puts a new one on the
    same spot, and starts the mission again with the same nodes.
    """

    def __init__(self, mission: Mission, settings: Settings) -> None:
        self.vehicle = Vehicle(settings)
        self.supervisor = supervisor_for(mission, settings)
        self.position_loop = PositionLoopLogic(settings)
        self.attitude_loop = AttitudeLoopLogic(settings)
        self.identifier = IdentifierLogic(settings)
        self.flight = 1
        self._mission = mission
        self._settings = settings
        self._flights = settings.integer("vehicle.flights")
        self._attitude = Inbox("attitude_loop", self.attitude_loop)
        self._position = Inbox("position_loop", self.position_loop)
        self._supervisor = Inbox("mission", self.supervisor)
        self._identifier = Inbox("identifier", self.identifier)
        self._inboxes = [self._attitude, self._position, self._supervisor, self._identifier]
        self._under_way: list[tuple[float, Message]] = []  # from the identifier
        if mission.script is None:
            check_no_user_dies(settings.text("vehicle.faults"))
        else:
            self._inboxes.append(Inbox("user", ScriptedUser(mission.script, settings)))
        self._steps = 0
        self._phase = Phase.WAITING
        self._phase_began = 0.0
        self._limit = IDLE_LIMIT_S
        self._stands_by = is_autotune(settings)  # while the pilot flies, and between flights

    def finished(self) -> bool:
        return (self.vehicle.finished() and not self._flies_again()) or (
            self.vehicle.time > self._limit
        )

    def omit_gains(self) -> None:
        """Save the time for the messages that only a bag needs. The flight stays the same."""
        self.position_loop.reports_gains = self.attitude_loop.reports_gains = False
        self.identifier.reports_gains = False

    def is_alive(self, node: str) -> bool:
        return any(inbox.alive for inbox in self._inboxes if inbox.name == node)

    def step(self) -> list[Message]:
        """Advance by one step of the vehicle, and return every message that was sent."""
        if self._flights > 1:
            self._operate()
        vehicle, supervisor = self.vehicle, self.supervisor
        vehicle.step()
        now = vehicle.time
        if vehicle.deaths or vehicle.stalls:
            self._disrupt(now)
        for inbox in self._inboxes:
            inbox.catch_up(now)
        if self._under_way and now >= self._under_way[0][0]:
            self._attitude.put(self._under_way.pop(0)[1], "identifier", now)
        sent, vehicle.outbox = vehicle.outbox, []
        for message in sent:
            if isinstance(message, (Odometry, Status)):
                for inbox in self._inboxes:
                    inbox.put(message, "px4", now)
            elif not isinstance(message, (Truth, Event)):
                self._supervisor.put(message, "px4", now)
        self._steps += 1
        if self._steps % _TICK_STEPS == 0 and self._supervisor.is_running(now):
            supervisor.tick(now)
        for inbox in self._inboxes:
            logic = inbox.logic
            if logic.outbox and inbox.alive:
                answers, logic.outbox = logic.outbox, []
                for message in answers:
                    self._deliver(message, now)
                    sent.append(message)
        if supervisor.phase is not self._phase:
            # A landing that keeps starting again is still one landing, and must end.
            is_same_landing = self._phase in _LANDING_PHASES and supervisor.phase in _LANDING_PHASES
            self._phase, self._phase_began = supervisor.phase, now
            if not is_same_landing:
                self._limit = now + self._patience()
        return sent

    def _deliver(self, message: Message, now: float) -> None:
        if isinstance(message, Guidance):
            self._position.put(message, "mission", now)
            self._attitude.put(message, "mission", now)
        elif isinstance(message, PositionOutput):
            self._attitude.put(message, "position_loop", now)
            self._supervisor.put(message, "position_loop", now)
        elif isinstance(message, OuterDesign):
            self._position.put(message, "attitude_loop", now)
        elif isinstance(message, AttitudeOutput):
            self._supervisor.put(message, "attitude_loop", now)
            self._identifier.put(message, "attitude_loop", now)
        elif isinstance(message, Identification):
            self._under_way.append((now + _IDENTIFIER_DELAY_S, message))
        elif isinstance(message, Gains):
            self._identifier.put(message, "loops", now)
        elif isinstance(message, UserMessage):
            self._supervisor.put(message, "user", now)
        elif not isinstance(message, (Event, Asked)):
            self.vehicle.receive(message, now)

    def _patience(self) -> float:
        if self._phase in _IDLE_PHASES and not self._stands_by:
            return IDLE_LIMIT_S
        flying = self._supervisor.alive and self._phase in (Phase.MISSION, Phase.PAUSED)
        return 1e9 if flying else _LONGEST_DESCENT_S

    def _disrupt(self, now: float) -> None:
        vehicle, inboxes = self.vehicle, {inbox.name: inbox for inbox in self._inboxes}
        while vehicle.deaths:
            inboxes[vehicle.deaths.pop()].alive = False
            if not self._supervisor.alive:
                self._limit = now + _LONGEST_DESCENT_S
        while vehicle.stalls:
            node, seconds = vehicle.stalls.pop()
            stall(inboxes, node, now + seconds, 1e-3 * self._settings.number("vehicle.skew_ms"))

    def _flies_again(self) -> bool:
        whole = self._supervisor.alive and self._position.alive and self._attitude.alive
        is_over = self._phase is Phase.DONE or self._stands_by
        return self.flight < self._flights and whole and is_over and not self.vehicle.body.crash

    def _operate(self) -> None:
        now, supervisor, script = self.vehicle.time, self.supervisor, self._mission.script
        if not self._supervisor.is_running(now):
            return
        starts_itself = script is None and not self.vehicle.is_piloted
        if self._phase is Phase.HOLDING and now - self._phase_began > _OPERATOR_WAITS_S:
            supervisor.land(now)
        elif self.vehicle.finished() and self._flies_again():
            self.flight += 1
            self.vehicle = Vehicle(self._settings, self.vehicle)
            supervisor.start(now)
            if script is not None:
                self._inboxes[-1] = Inbox("user", ScriptedUser(script, self._settings, now))
        elif self.flight > 1 and self._phase is Phase.STANDBY and starts_itself:
            supervisor.start(now)

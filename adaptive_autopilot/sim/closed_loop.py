"""The nodes' own logic and the built-in vehicle, wired together in one process."""

from __future__ import annotations

from typing import Final

from ..loops.logic import AttitudeLoopLogic, PositionLoopLogic
from ..messages import (
    Asked,
    AttitudeOutput,
    Event,
    Gains,
    Guidance,
    Message,
    NodeLogic,
    Odometry,
    OuterDesign,
    Phase,
    PositionOutput,
    Status,
    Truth,
    UserMessage,
)
from ..missions.mission import Mission
from ..parameters.settings import Settings
from ..supervisor.external import supervisor_for
from .faults import check_no_user_dies
from .user import ScriptedUser
from .vehicle import Vehicle

_TICK_STEPS: Final = 5
IDLE_LIMIT_S: Final = 30.0
"""A flight ends after this long waiting for something that will not come, such as a pilot."""
_IDLE_PHASES: Final = frozenset((Phase.WAITING, Phase.STANDBY, Phase.HOLDING, Phase.DONE))
_LONGEST_DESCENT_S: Final = 600.0


class ClosedLoop:
    """As over DDS, every node gets a sample before any has heard another's answer to it."""

    def __init__(self, mission: Mission, settings: Settings) -> None:
        self.vehicle = Vehicle(settings)
        self.supervisor = supervisor_for(mission, settings)
        self.position_loop = PositionLoopLogic(settings)
        self.attitude_loop = AttitudeLoopLogic(settings)
        self._alive: list[NodeLogic] = [self.attitude_loop, self.position_loop, self.supervisor]
        self._nodes: dict[str, NodeLogic] = {
            "mission": self.supervisor,
            "position_loop": self.position_loop,
            "attitude_loop": self.attitude_loop,
        }
        if mission.script is None:
            check_no_user_dies(settings.text("vehicle.faults"))
        else:
            self._nodes["user"] = ScriptedUser(mission.script, settings)
            self._alive.append(self._nodes["user"])
        self._supervised = True
        self._steps = 0
        self._phase = Phase.WAITING
        self._limit = IDLE_LIMIT_S

    def finished(self) -> bool:
        return self.vehicle.finished() or self.vehicle.time > self._limit

    def step(self) -> list[Message]:
        """Advance by one step of the vehicle, and return every message that was sent."""
        vehicle, supervisor = self.vehicle, self.supervisor
        vehicle.step()
        now = vehicle.time
        while vehicle.deaths:
            self._kill(vehicle.deaths.pop())
        sent, vehicle.outbox = vehicle.outbox, []
        for message in sent:
            if isinstance(message, (Odometry, Status)):
                for logic in self._alive:
                    logic.receive(message, now)
            elif self._supervised and not isinstance(message, (Truth, Event)):
                supervisor.receive(message, now)
        self._steps += 1
        if self._supervised and self._steps % _TICK_STEPS == 0:
            supervisor.tick(now)
        for logic in self._alive:
            if logic.outbox:
                answers, logic.outbox = logic.outbox, []
                for message in answers:
                    self._deliver(message, now)
                sent.extend(answers)
        if supervisor.phase is not self._phase:
            self._phase = supervisor.phase
            self._limit = now + self._patience()
        return sent

    def _deliver(self, message: Message, now: float) -> None:
        if isinstance(message, Guidance):
            self.position_loop.receive(message, now)
            self.attitude_loop.receive(message, now)
        elif isinstance(message, PositionOutput):
            self.attitude_loop.receive(message, now)
            self.supervisor.receive(message, now)
        elif isinstance(message, OuterDesign):
            self.position_loop.receive(message, now)
        elif isinstance(message, AttitudeOutput):
            self.supervisor.receive(message, now)
        elif isinstance(message, UserMessage):
            if self._supervised:
                self.supervisor.receive(message, now)
        elif not isinstance(message, (Gains, Event, Asked)):
            self.vehicle.receive(message, now)

    def _patience(self) -> float:
        if self._phase in _IDLE_PHASES:
            return IDLE_LIMIT_S
        flying = self._supervised and self._phase in (Phase.MISSION, Phase.PAUSED)
        return 1e9 if flying else _LONGEST_DESCENT_S

    def _kill(self, node: str) -> None:
        self._alive = [logic for logic in self._alive if logic is not self._nodes[node]]
        if node == "mission":
            self._supervised = False
            self._limit = self.vehicle.time + _LONGEST_DESCENT_S

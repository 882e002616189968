"""The `vehicle` node: the built-in vehicle, on PX4's topics."""

from __future__ import annotations

import struct
import time
from functools import partial

from rosgraph_msgs.msg import Clock

from .. import messages as m
from ..control.cascade.signals import is_usable
from ..errors import InputError
from ..px4.layouts import CDR_HEADER
from ..sim.closed_loop import IDLE_LIMIT_S
from ..sim.noise import STEP_S
from ..sim.vehicle import Vehicle
from .bus import best_effort
from .launcher import is_isolated, tell_launcher
from .shell import CLOCK_TOPIC, Shell, run

_INPUTS = (
    m.Heartbeat,
    m.Command,
    m.TrajectorySetpoint,
    m.RatesSetpoint,
    m.ThrustSetpoint,
    m.TorqueSetpoint,
)
_ANSWERS = (m.Guidance, m.PositionOutput, m.AttitudeOutput)
_ANSWERS_BY_NODE = dict(zip(("mission", "position_loop", "attitude_loop"), _ANSWERS, strict=True))
_ANSWER_TIMEOUT_S = 15.0
_KILLED_TIMEOUT_S = 0.5
# The identifier speaks twice a second. It is optional, so it is never waited for long.
_IDENTIFIER_BEHIND_US = 1_200_000
_IDENTIFIER_TIMEOUT_S = 2.0
_IDENTIFIER_START_S = 15.0
_CATCH_UP_S = 0.02


class VehicleShell(Shell):
    """In lockstep it waits until every node that answers at all has answered the last sample."""

    def __init__(self) -> None:
        if not is_isolated():
            raise InputError(
                "the built-in vehicle would publish PX4's topics on your network; "
                "start it with `adaptive-autopilot fly` or sim.launch.py"
            )
        super().__init__("vehicle")
        self._vehicle = Vehicle(self.settings)
        self._lockstep = self.settings.flag("vehicle.lockstep")
        self._step_s = STEP_S  # real time, at least until every node has been heard
        self._clock = self.node.create_publisher(Clock, CLOCK_TOPIC, best_effort(10))
        self._answered: dict[type[m.Message], int] = {}
        self._awaited: tuple[type[m.Message], ...] = ()
        self._patience_s = dict.fromkeys(_ANSWERS, _ANSWER_TIMEOUT_S)
        self._all_heard = False
        self._stamp_us = self._identified_us = 0
        has_identifier = self.settings.flag("adaptation.model.enabled")
        has_identifier = has_identifier and self.settings.text("level") != "position"
        self._may_start_at = time.monotonic() + _IDENTIFIER_START_S * has_identifier
        self._due = self._asked_at = time.monotonic()
        self._idle_since: float | None = None
        self._offboard_at = 0.0
        self.bus.advertise(
            (m.Odometry, m.Status, m.LocalFrame, m.LandDetected, m.CommandAck, m.Truth)
        )
        for kind in _INPUTS:
            self.bus.subscribe(kind, self._on_input, 10)
        for answer in _ANSWERS if self._lockstep else _ANSWERS[:1]:
            self.bus.subscribe(answer, partial(self._on_answer, answer))
        if self._lockstep:
            self.bus.subscribe(m.Identification, self._on_identification)
        self.allow_changes()

    def between(self) -> None:
        wall = time.monotonic()
        while wall >= self._due and not self._waiting(wall):
            # After a stall, carry on from now: a burst of samples would starve the nodes.
            self._due = max(self._due, wall - _CATCH_UP_S) + self._step_s
            self._step(wall)
            if not self._lockstep:
                break
        self.idle_s = self._due - wall if self._due > wall else 0.05 * self._waiting(wall)

    def may_exit(self) -> bool:
        """Stay for the hand-over, as a real vehicle would, and until its new mode is heard."""
        wall = time.monotonic()
        if self._vehicle.autopilot.commander.nav_state == m.NAV_OFFBOARD:
            self._offboard_at = wall
        return wall - max(self._offboard_at, self.interrupted_at or 0.0) > 0.5

    def _on_input(self, message: m.Message) -> None:
        """DDS may connect a node to the others first. Lockstep cannot wait for one that it has not
        heard, so until then no command is taken, and the supervisor repeats its own.
        """
        if self._all_heard or not (self._lockstep and isinstance(message, m.Command)):
            self._vehicle.receive(message, 0.0)

    def _waiting(self, wall: float) -> bool:
        late = [
            kind
            for kind in self._awaited
            if self._answered.get(kind, self._stamp_us) != self._stamp_us
        ]
        if self.interrupted_at is not None:  # the loops may have ended already
            late = [kind for kind in late if kind is m.Guidance]
        for kind in late:
            if wall - self._asked_at > self._patience_s[kind]:
                del self._answered[kind]
        if not 0 < self._identified_us < self._stamp_us - _IDENTIFIER_BEHIND_US:
            return bool(late)
        if wall - self._asked_at > _IDENTIFIER_TIMEOUT_S:
            self._identified_us = 0
        return True

    def _on_identification(self, message: m.Message) -> None:
        assert isinstance(message, m.Identification)
        self._identified_us = message.stamp_us

    def _step(self, wall: float) -> None:
        vehicle = self._vehicle
        vehicle.step()
        while vehicle.deaths:
            node = vehicle.deaths.pop()
            if node in _ANSWERS_BY_NODE:
                self._patience_s[_ANSWERS_BY_NODE[node]] = _KILLED_TIMEOUT_S
            tell_launcher(kill=node)
        messages, vehicle.outbox = vehicle.outbox, []
        if self._lockstep and messages:
            seconds, fraction = divmod(vehicle.time, 1.0)
            self._clock.publish(CDR_HEADER + struct.pack("<iI", int(seconds), int(fraction * 1e9)))
        for message in messages:
            self.send(message)
            if self._lockstep and isinstance(message, m.Odometry):
                # The loops pass over a sample that is unusable.
                self._awaited = _ANSWERS if is_usable(message.state) else _ANSWERS[:1]
                self._stamp_us, self._asked_at = message.stamp_us, wall
        idle = self._idle_since is not None and vehicle.time - self._idle_since > IDLE_LIMIT_S
        if vehicle.finished() or idle:
            self.exit_status = 0

    def _on_answer(self, kind: type[m.Message], message: m.Message) -> None:
        if isinstance(message, m.Guidance):
            self._answered[kind] = message.stamp_us
            armed = self._vehicle.autopilot.commander.armed
            given_up = message.phase is m.Phase.RELEASED and not armed
            if message.phase is not m.Phase.HOLDING and not given_up:
                self._idle_since = None
            elif self._idle_since is None:
                self._idle_since = self._vehicle.time
        elif isinstance(message, m.PositionOutput | m.AttitudeOutput):
            self._answered[kind] = message.step.stamp_us
        if isinstance(message, m.AttitudeOutput) and message.ceiling_stamp_us:
            self._may_start_at = 0.0
        is_whole = len(self._answered) == len(_ANSWERS) and time.monotonic() > self._may_start_at
        if self._lockstep and is_whole:
            self._all_heard = True
            self._step_s = STEP_S / self.settings.number("vehicle.speed")


def main() -> None:
    run(VehicleShell)


if __name__ == "__main__":
    main()

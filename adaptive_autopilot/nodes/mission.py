"""The `mission` node: the supervisor, its services and the pre-flight check."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from std_srvs.srv import SetBool, Trigger

from .. import messages as m
from ..control.maths.rotations import tilt_of
from ..messages import IN_COMMAND
from ..missions.mission import is_autotune
from ..px4.diagnosis import BOOTING, WATCHED
from ..px4.wire import PREFIX
from ..settings.sources import nodes_mission
from ..supervisor.external import ExternalSupervisor, supervisor_for
from ..supervisor.unattended import Unattended
from .health import diagnostic, health
from .launcher import PID_VARIABLE, is_isolated, tell_launcher
from .probe import DISCOVERY_S, WINDOW_S, Probe
from .ros_odometry import RosOdometry
from .shell import Shell, run
from .user_topics import POLL_S, Input, UserTopics, converted

_HEALTH_PERIOD_S = 0.5
_BOOT_S = 60.0  # of SITL, in which a missing topic or estimate is no cause for a warning
_READY_S = 180.0


class MissionShell(Shell):
    idle_s = 0.02

    def __init__(self) -> None:
        super().__init__("mission")
        mission = nodes_mission(self.settings, simulated=is_isolated())
        supervisor = self._supervisor = supervisor_for(mission, self.settings)
        supervisor.objection = "the pre-flight check has not run yet"
        own = ("mission", "position_loop", "attitude_loop")
        timed = self.bus.clock is None and not is_isolated()
        self._probe = Probe(self.node, self.bus, self.settings, own, timed)
        self._check_due = time.monotonic() + (1.0 if is_isolated() else DISCOVERY_S)
        self._quiet_until = time.monotonic() + WINDOW_S  # while DDS finds its peers
        self._began = time.monotonic()
        self._ready_by = self._began + _READY_S
        by_itself = self.bus.clock is not None and self.settings.flag("mission.auto_start")
        self._unattended = Unattended() if by_itself else None
        self._announced = ""
        self._recorder_seen = PID_VARIABLE not in os.environ  # by hand, there may be none
        self._health_due = 0.0
        self._diagnostics = self.node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self.bus.advertise((m.Guidance, m.Heartbeat, m.TrajectorySetpoint, m.Command))
        for kind in (m.PositionOutput, m.AttitudeOutput, m.LandDetected):
            self.bus.subscribe(kind, self._take)
        self.bus.subscribe(m.CommandAck, self._take_ack, 10)
        for watched in WATCHED:
            self.bus.subscribe_raw(watched, partial(self._take_watched, watched), 1)
        self._user: tuple[UserTopics, RosOdometry] | None = None
        self._poll_due = 0.0
        if mission.external:
            self.bus.advertise((m.Asked,))
            self.bus.subscribe(m.UserHeartbeat, self._take)
            self.bus.subscribe(m.UserSetpoint, self._take)
            topics = UserTopics(self.node, self._take_from_user, 1)
            self._user = (topics, RosOdometry(self.node, self.settings))
        if is_autotune(self.settings):
            self.bus.subscribe(m.Event, self._take_event)
        self._offer("start", lambda: supervisor.start(self.now()))
        self._offer("pause", lambda: supervisor.pause(self.now()))
        self._offer("land", lambda: supervisor.land(self.now()))
        self._offer("adaptation/freeze", supervisor.freeze_adaptation)
        self._offer("adaptation/reset", supervisor.reset_adaptation)
        self.node.create_service(SetBool, f"{PREFIX}/adaptation/enable", self._enable)
        self.allow_changes()
        self.announce(self.settings)
        for notice in mission.notices:
            self.send(m.Event("mission-notice", notice))
        self.take_priority()

    def between(self) -> None:
        supervisor, wall = self._supervisor, time.monotonic()
        supervisor.tick(self.now())
        if self.interrupted_at is not None:
            supervisor.shut_down(self.now())
        elif wall >= self._check_due:
            self._check_due = wall + WINDOW_S
            self._check()
        elif supervisor.phase not in IN_COMMAND:
            self._probe.tick()
        self._flush()
        if self._user is not None:
            self._serve_user(*self._user, wall)
        if wall >= self._health_due:
            self._health_due = wall + _HEALTH_PERIOD_S
            self._report_health()

    def may_exit(self) -> bool:
        return self._supervisor.phase not in IN_COMMAND

    def _take(self, message: m.Message) -> None:
        self._supervisor.receive(message, self.now())
        self._flush()

    def _take_ack(self, ack: m.Message) -> None:
        self._probe.take_ack(ack)
        self._take(ack)

    def _take_event(self, event: m.Message) -> None:
        if isinstance(event, m.Event) and event.name == "px4-changed":
            self._supervisor.refusal = event.detail

    def _take_watched(self, kind: type[m.Message], data: bytes) -> None:
        message = self._probe.take(kind, data)
        if message is not None:
            self._take(message)

    def _take_from_user(self, source: Input, message: Any) -> None:
        self._take(converted(source, message, self.node.get_clock().now().nanoseconds))

    def _serve_user(self, topics: UserTopics, odometry: RosOdometry, wall: float) -> None:
        supervisor = self._supervisor
        odometry.show(supervisor.guard, self.now())
        if wall >= self._poll_due:
            self._poll_due = wall + POLL_S
            topics.poll()
            if isinstance(supervisor, ExternalSupervisor):
                supervisor.user.has_planner = topics.has_twists
            # A node that lacks a remap arms within a second, sooner than the next check.
            if supervisor.phase is m.Phase.STANDBY and self._probe.rivals():
                self._check_due = wall

    def _flush(self) -> None:
        answers, self._supervisor.outbox = self._supervisor.outbox, []
        for message in answers:
            self.send(message)

    def _check(self) -> None:
        supervisor = self._supervisor
        if supervisor.phase is m.Phase.DONE and self.settings.flag("mission.auto_start"):
            self.exit_status = 0 if supervisor.completed else 3
        elif self._unattended and (reason := self._why_give_up(self._unattended)):
            self.send(m.Event("given-up", reason, "error"))
            self.exit_status = 3
        elif supervisor.phase not in IN_COMMAND:
            last = self._probe.findings()[-1]
            # A simulated link may be as bad as the user likes.
            objects = last.severity == "error" and not (last.name == "link" and is_isolated())
            supervisor.objection = f"{last.cause}; {last.fix}" if objects else ""
            if not objects and self._awaits_recorder():
                supervisor.objection = "the recorder has not started yet"
            elif not objects and self._probe.is_timing:
                supervisor.objection = "the link's delay is being measured"
            elif not objects and last.name == "delay":
                severity = "info" if last.severity == "ok" else "warning"
                self._say_once("measured", m.Event("link-delay", last.cause, severity))
            elif not objects:
                self._announced = ""
            elif self._booting() and last.name in BOOTING:
                self._say_once("booting", m.Event("waiting", "for PX4 to start"))
            elif time.monotonic() > self._quiet_until:
                self._say_once(last.name, m.Event("not-ready", supervisor.objection, "warning"))

    def _awaits_recorder(self) -> bool:
        """It starts last. Once it has been seen, nothing waits for it again."""
        if not self._recorder_seen:
            topic = self.node.resolve_topic_name(self.bus.channels[m.Guidance].topic)
            readers = self.node.get_subscriptions_info_by_topic(topic)
            self._recorder_seen = any(each.node_name == "recorder" for each in readers)
        return not self._recorder_seen

    def _booting(self) -> bool:
        unready = self.bus.clock is not None and self._supervisor.phase is m.Phase.WAITING
        return unready and time.monotonic() < self._began + _BOOT_S

    def _why_give_up(self, unattended: Unattended) -> str:
        supervisor = self._supervisor
        if supervisor.phase is not m.Phase.WAITING:
            self._ready_by = math.inf
        if time.monotonic() > self._ready_by:
            return f"PX4 did not become ready: {supervisor.objection or supervisor.waiting_for}"
        tilt = tilt_of(supervisor.guard.state.attitude)
        return unattended.verdict(supervisor.phase, supervisor.known.status, tilt, self.now())

    def _say_once(self, subject: str, event: m.Event) -> None:
        if subject != self._announced:
            self._announced = subject
            self.send(event)

    def _report_health(self) -> None:
        tell_launcher(status=health(self._supervisor))
        array = DiagnosticArray(
            status=[diagnostic(self._supervisor, self.node.get_fully_qualified_name())]
        )
        array.header.stamp = self.node.get_clock().now().to_msg()
        self._diagnostics.publish(array)

    def _offer(self, name: str, act: Callable[[], bool]) -> None:
        def serve(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            response.success = act()
            known = health(self._supervisor).items()
            state = ", ".join(f"{key} {value}" for key, value in known if value)
            response.message = state if response.success else f"not possible with {state}"
            return response

        self.node.create_service(Trigger, f"{PREFIX}/{name}", serve)

    def _enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._supervisor.enable_adaptation(request.data)
        response.success = True
        return response


def main() -> None:
    run(MissionShell)


if __name__ == "__main__":
    main()

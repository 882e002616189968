"""Watches the ROS graph and PX4's topics, and times the link, for the pre-flight check."""

from __future__ import annotations

import contextlib
import struct
import time
from functools import partial

from rclpy.node import Node

from .. import messages as m
from ..loops.authority import status_request
from ..parameters.settings import Settings
from ..px4.diagnosis import WATCHED, Observation, diagnose
from ..px4.findings import Finding
from ..px4.local_agent import find_agent, own_domain
from ..px4.round_trips import RoundTrips
from .bus import Bus

WINDOW_S = 2.0
# DDS may hear of a peer only at its next announcement, 3 s later. Until then a rival is unseen.
DISCOVERY_S = 4.0
_RETIME_S = 10.0


class Probe:
    def __init__(
        self, node: Node, bus: Bus, settings: Settings, own_nodes: tuple[str, ...], timed: bool
    ) -> None:
        """`own_nodes` may each publish each offboard topic once without being a rival. A link that
        is `timed` has its round trip measured, once all else is in order.
        """
        self._node, self._bus, self._settings, self._own = node, bus, settings, own_nodes
        self._now = bus.clock.now if bus.clock else time.monotonic
        self._seen = Observation(node.get_namespace().rstrip("/"), domain=own_domain())
        self._timed, self._timed_at = timed, 0.0
        self._timing: RoundTrips | None = None

    @property
    def is_timing(self) -> bool:
        return self._timing is not None

    @property
    def trips(self) -> RoundTrips | None:
        """The last complete measurement."""
        return self._seen.trips

    def subscribe(self) -> None:
        """For a node that does not use these topics itself."""
        for kind in WATCHED:
            self._bus.subscribe_raw(kind, partial(self._note, kind), 1)
        self._bus.subscribe(m.CommandAck, self.take_ack, 10)
        self._bus.advertise((m.Command,))

    def take_ack(self, ack: m.Message) -> None:
        if self._timing and isinstance(ack, m.CommandAck) and ack.command == m.CMD_RUN_CHECKS:
            self._timing.on_answer(time.monotonic())

    def tick(self) -> None:
        """Call often, while no flight is in progress."""
        timing, now = self._timing, time.monotonic()
        if timing is not None and timing.is_due(now):
            self._bus.publish(status_request(self._settings.integer("px4.system_id")))
        elif timing is not None and timing.is_done(now):
            self._seen.trips, self._timing, self._timed_at = timing, None, now

    def take(self, kind: type[m.Message], data: bytes) -> m.Message | None:
        """Note a watched topic's bytes, and return the message if they hold one."""
        seen, decode = self._seen, self._bus.channels[kind].decode
        seen.sizes[kind] = len(data)
        if kind is m.Odometry and len(seen.arrivals_s) < 1000:
            seen.arrivals_s.append(self._now())
        with contextlib.suppress(struct.error):
            if decode is not None:
                seen.latest[kind] = decode(data)
                return seen.latest[kind]
        return None

    def findings(self) -> list[Finding]:
        """Judge what was seen, with the link as it was since the last call."""
        node, seen = self._node, self._seen
        topics = [topic for topic, _ in node.get_topic_names_and_types() if "/fmu/" in topic]
        seen.published = [t for t in topics if "/fmu/out/" in t and node.count_publishers(t)]
        seen.subscribed = [
            topic
            for channel in self._bus.channels.values()
            if (topic := f"{seen.namespace}/{channel.topic}") in topics
            and any(
                end.node_name != "recorder" for end in node.get_subscriptions_info_by_topic(topic)
            )
        ]
        seen.rivals = self.rivals()
        seen.agent = None if seen.published else find_agent()
        if m.Odometry in seen.sizes and not seen.arrivals_s:  # the link has gone down
            seen.sizes, seen.trips, self._timing = {}, None, None
        findings = diagnose(seen, self._bus.channels, self._settings)
        seen.arrivals_s = []
        return self._with_timing(findings) if self._timed else findings

    def _with_timing(self, findings: list[Finding]) -> list[Finding]:
        """Measure a link that has not been measured, or that failed."""
        last, seen = findings[-1], self._seen
        if (last.name, last.severity) not in (("link", "ok"), ("delay", "error")):
            return findings
        if f"{seen.namespace}/{self._bus.channels[m.CommandAck].topic}" not in seen.published:
            cause = "PX4 publishes no command acknowledgements, so the delay was not measured"
            fix = "update to PX4 1.15 or later, or fly level position"
            return [*findings, Finding("delay", "warning", cause, fix)]
        now = time.monotonic()
        if self._timing is None and (seen.trips is None or now > self._timed_at + _RETIME_S):
            self._timing = RoundTrips(now)
        return findings

    def rivals(self) -> list[str]:
        found: list[str] = []
        for kind in (m.Heartbeat, m.TrajectorySetpoint):
            topic = f"{self._seen.namespace}/{self._bus.channels[kind].topic}"
            names = [end.node_name for end in self._node.get_publishers_info_by_topic(topic)]
            for name in self._own:
                if name in names:
                    names.remove(name)
            found += [name for name in names if name not in found]
        return found

    def _note(self, kind: type[m.Message], data: bytes) -> None:
        self.take(kind, data)

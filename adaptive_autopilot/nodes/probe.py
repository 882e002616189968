"""Watches the ROS graph and PX4's topics for the pre-flight check."""

from __future__ import annotations

import contextlib
import struct
import time
from functools import partial

from rclpy.node import Node

from .. import messages as m
from ..parameters.settings import Settings
from ..px4.diagnosis import WATCHED, Observation, diagnose
from ..px4.findings import Finding
from .bus import Bus

WINDOW_S = 2.0
# DDS may hear of a peer only at its next announcement, 3 s later. Until then a rival is unseen.
DISCOVERY_S = 4.0


class Probe:
    def __init__(
        self, node: Node, bus: Bus, settings: Settings, own_nodes: tuple[str, ...]
    ) -> None:
        """`own_nodes` may each publish each offboard topic once without being a rival."""
        self._node, self._bus, self._settings, self._own = node, bus, settings, own_nodes
        self._now = bus.clock.now if bus.clock else time.monotonic
        self._seen = Observation(node.get_namespace().rstrip("/"))

    def subscribe(self) -> None:
        for kind in WATCHED:
            self._bus.subscribe_raw(kind, partial(self._note, kind), 1)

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
        findings = diagnose(seen, self._bus.channels, self._settings)
        seen.arrivals_s = []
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

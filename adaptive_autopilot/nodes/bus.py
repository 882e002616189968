"""This package's messages on ROS topics, serialised so as to skip rclpy's conversions."""

from __future__ import annotations

import importlib
import struct
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ..loops.samples import StampClock
from ..messages import Message, Odometry
from ..parameters.settings import Settings
from ..px4.codecs import sample_stamp_us
from ..px4.layouts import check_serves
from ..px4.msgs_package import layouts_of, load_px4_msgs
from ..px4.wire import Channel, channels

LATCHED = QoSProfile(depth=200, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def best_effort(depth: int) -> QoSProfile:
    """PX4 publishes best-effort, so a reliable subscriber would hear nothing."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def _ros_type(channel: Channel) -> Any:
    package, _, name = channel.type_name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def _after_tick(clock: StampClock, take: Callable[[bytes], None], data: bytes) -> None:
    clock.on_sample(sample_stamp_us(data))
    take(data)


class Bus:
    def __init__(self, node: Node, settings: Settings) -> None:
        layouts = layouts_of(load_px4_msgs(settings.text("px4.release")))
        check_serves(layouts, settings.text("level"))
        self.channels = channels(layouts, settings.flag("px4.topic_suffixes"))
        self._node = node
        self.clock = StampClock() if settings.flag("px4.simulated_time") else None
        """Set in SITL, and driven by any subscription to odometry."""
        self._senders: dict[
            type[Message], tuple[Callable[[bytes], None], Callable[[Any], bytes]]
        ] = {}

    def advertise(self, kinds: Iterable[type[Message]]) -> None:
        for kind in kinds:
            channel = self.channels[kind]
            qos = LATCHED if channel.latched else best_effort(1)
            if channel.topic.startswith("fmu/out"):
                qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
            elif not channel.latched and channel.layout is None:
                qos = best_effort(10)
            publisher = self._node.create_publisher(_ros_type(channel), channel.topic, qos)
            self._senders[kind] = (publisher.publish, channel.encode)

    def publish(self, message: Message) -> None:
        send, encode = self._senders[type(message)]
        send(encode(message))

    def subscribe_raw(self, kind: type[Message], take: Callable[[bytes], None], depth: int) -> None:
        channel = self.channels[kind]
        qos = LATCHED if channel.latched else best_effort(depth)
        if kind is Odometry and self.clock is not None:
            take = partial(_after_tick, self.clock, take)
        self._node.create_subscription(_ros_type(channel), channel.topic, take, qos, raw=True)

    def subscribe(
        self, kind: type[Message], take: Callable[[Message], None], depth: int = 1
    ) -> None:
        """With the default depth, a node that was held up goes on from the newest message."""
        decode = self.channels[kind].decode
        assert decode is not None

        def decoded(data: bytes) -> None:
            try:
                message = decode(data)
            except struct.error:  # another release's layout, which the pre-flight check reports
                return
            take(message)

        self.subscribe_raw(kind, decoded, depth)

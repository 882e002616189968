"""What every node is made of: parameters, a bus, a clock and the loop that spins it."""

from __future__ import annotations

import gc
import os
import signal
import struct
import sys
import time
from collections.abc import Callable, Collection
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from ..errors import InputError
from ..messages import Event, Message, ParametersInForce
from ..parameters.settings import Settings
from ..px4.wire import PREFIX
from ..settings.overrides import check_level
from .bus import Bus, best_effort
from .launcher import PIPE_VARIABLE, Launcher, is_isolated, tell_launcher
from .ros_parameters import declare, on_change

CLOCK_TOPIC = f"{PREFIX}/clock"
_HANDOVER_S = 3.0
_EVENT_READ_S = 1.0


def make_executor() -> Any:
    """Return the events executor, at half the latency and CPU, where this ROS release has it."""
    try:
        from rclpy.experimental.events_executor import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class Shell:
    idle_s = 0.1
    """The longest that `between` goes uncalled."""

    def __init__(self, name: str) -> None:
        self.node = Node(
            name, automatically_declare_parameters_from_overrides=True, enable_rosout=False
        )
        self.settings = declare(self.node)
        check_level(self.settings)
        self.bus = Bus(self.node, self.settings)
        self.bus.advertise((Event, ParametersInForce))
        self.exit_status: int | None = None
        self.interrupted_at: float | None = None
        self.now: Callable[[], float] = time.monotonic
        self._clock_s = self._events_read_at = 0.0
        if self.bus.clock is not None:
            self.now = self.bus.clock.now
        elif self.settings.flag("vehicle.lockstep"):
            if not is_isolated():
                raise InputError("vehicle.lockstep is for the built-in vehicle only; turn it off")
            self.now = lambda: self._clock_s
            self.node.create_subscription(
                Clock, CLOCK_TOPIC, self._on_clock, best_effort(2000), raw=True
            )

    def between(self) -> None:
        """Called after each callback, and when there has been none for `idle_s`."""

    def may_exit(self) -> bool:
        """Called after an interrupt, until it agrees or time is up."""
        return True

    def close(self) -> None:
        """Called last."""

    def send(self, message: Message) -> None:
        self.bus.publish(message)
        if isinstance(message, Event):
            self._events_read_at = time.monotonic() + _EVENT_READ_S
            text = f"{message.name}: {message.detail}" if message.detail else message.name
            if not tell_launcher(event=text):
                self.node.get_logger().info(text)

    def announce(self, settings: Settings, revision: int = 0) -> None:
        self.send(ParametersInForce(self.node.get_name(), revision, dict(settings.values)))

    def allow_changes(
        self, live: Collection[str] = (), apply: Callable[[Settings], None] = lambda _: None
    ) -> None:
        on_change(self.node, self.settings, live, apply)

    def take_priority(self) -> None:
        """Apply `realtime.*` to every thread, since DDS receives on threads of its own."""
        priority, cpus = (
            self.settings.integer("realtime.priority"),
            self.settings.text("realtime.cpus"),
        )
        try:
            for thread in map(int, os.listdir("/proc/self/task")) if priority or cpus else ():
                if cpus:
                    os.sched_setaffinity(thread, map(int, cpus.split(",")))
                if priority:
                    os.sched_setscheduler(thread, os.SCHED_FIFO, os.sched_param(priority))
        except (OSError, ValueError) as error:
            raise InputError(
                f"realtime.priority {priority} and realtime.cpus {cpus!r} cannot be applied "
                f"({error}); name existing CPUs, as in 2,3, and raise `ulimit -r`"
            ) from error

    def spin(self, launcher: Launcher) -> int:
        executor = make_executor()
        executor.add_node(self.node)
        # rclpy inspects every module for a process's first log line, which would stall a loop.
        if PIPE_VARIABLE not in os.environ:
            self.node.get_logger().info("started")
        # The flight path makes no reference cycles. With all that start-up made frozen, a
        # collection has next to nothing to look at.
        gc.collect()
        gc.freeze()
        while self.exit_status is None:
            executor.spin_once(timeout_sec=self.idle_s)
            if self.interrupted_at is None and launcher.has_gone():
                self.interrupted_at = time.monotonic()
            self.between()
            since = self.interrupted_at
            if since is not None and (self.may_exit() or time.monotonic() - since > _HANDOVER_S):
                return 0
        return self.exit_status

    def leave(self) -> None:
        """Give the recorder time to read the last event: it can be lost with its node."""
        time.sleep(max(self._events_read_at - time.monotonic(), 0.0))
        self.node.destroy_node()

    def _on_clock(self, data: bytes) -> None:
        seconds, nanoseconds = struct.unpack_from("<iI", data, 4)
        self._clock_s = seconds + nanoseconds * 1e-9


def run(make: Callable[[], Shell]) -> None:
    """Run one node as this process. On a signal, or once orphaned, it hands over and ends."""
    shell: Shell | None = None
    launcher = Launcher()

    def interrupt(*_: object) -> None:
        if shell is None:
            os._exit(0)
        shell.interrupted_at = shell.interrupted_at or time.monotonic()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, interrupt)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        shell = make()
    except InputError as error:
        if not tell_launcher(error=str(error)):
            print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    try:
        status = shell.spin(launcher)
    finally:
        shell.close()
    shell.leave()
    rclpy.shutdown()
    sys.exit(status)

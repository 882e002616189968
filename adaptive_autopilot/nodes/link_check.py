"""The pre-flight check on its own, for `check` and `fly`. It only listens."""

from __future__ import annotations

import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..parameters.settings import Settings
from ..px4.failsafe_review import Finding
from .bus import Bus
from .probe import WINDOW_S, Probe


def check_link(settings: Settings, namespace: str, wait_s: float) -> list[Finding]:
    """Return the findings once they hold no error, or when `wait_s` is over."""
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    node = Node("check", namespace=namespace or "/", enable_rosout=False)
    try:
        probe = Probe(node, Bus(node, settings), settings, ())
        probe.subscribe()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        deadline = time.monotonic() + wait_s
        while True:
            window_end = time.monotonic() + WINDOW_S
            while time.monotonic() < window_end:
                executor.spin_once(timeout_sec=0.1)
            findings = probe.findings()
            if findings[-1].severity != "error" or time.monotonic() > deadline:
                return findings
    finally:
        node.destroy_node()
        rclpy.shutdown()

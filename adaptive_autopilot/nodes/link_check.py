"""The pre-flight check on its own, for `check` and `fly`."""

from __future__ import annotations

import time

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..parameters.settings import Settings
from ..px4.findings import Finding
from .bus import Bus
from .probe import DISCOVERY_S, WINDOW_S, Probe


def check_link(
    settings: Settings, namespace: str, wait_s: float, timed: bool
) -> tuple[list[Finding], dict[str, float]]:
    """Once DDS has found its peers, return findings with no error, or any after `wait_s`; and the
    figures of the round trip, if it was measured.
    """
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    node = Node("check", namespace=namespace or "/", enable_rosout=False)
    try:
        probe = Probe(node, Bus(node, settings), settings, (), timed)
        probe.subscribe()
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        began = time.monotonic()
        while True:
            window_end = time.monotonic() + WINDOW_S
            while time.monotonic() < window_end or probe.is_timing:
                executor.spin_once(timeout_sec=0.02)
                probe.tick()
            findings, waited = probe.findings(), time.monotonic() - began
            if waited < DISCOVERY_S or (probe.is_timing and probe.trips is None):
                continue
            if findings[-1].severity != "error" or waited > wait_s:
                return findings, probe.trips.figures() if probe.trips else {}
    finally:
        node.destroy_node()
        rclpy.shutdown()

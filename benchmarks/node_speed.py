"""The loop nodes' latency and CPU against two empty echo nodes: python benchmarks/node_speed.py

This process plays a simulated flight's odometry, status and reference to one pair at a time, and
times each sample until the rate setpoint is back. The identifier runs beside our pair, and the
latency is that of a whole lap, so it includes the samples during which the identifier designs.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import rclpy
from flights import header, row

from adaptive_autopilot import messages as m
from adaptive_autopilot.launching import processes
from adaptive_autopilot.launching.isolation import isolated_environment
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.nodes.bus import Bus
from adaptive_autopilot.nodes.shell import make_executor
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop

_ECHO = str(Path(__file__).with_name("echo_node.py"))
_PAIRS = {
    "ours": [
        ["-m", f"adaptive_autopilot.nodes.{name}"]
        for name in ("position_loop", "attitude_loop", "identifier")
    ],
    "echo": [[_ECHO, "unheard"], [_ECHO, "fmu/in/vehicle_rates_setpoint"]],
}
_ROUNDS = 3
_WARM_UP_S = 4.0
_MEASURED_S = 8.0
# The recorded motion answers the nodes' probe only if they start on the ground, as the flight did.
_PHASES = (m.Phase.GROUND, m.Phase.SPOOL_UP, m.Phase.MISSION)


def samples(hz: float) -> Iterator[tuple[m.Message, list[m.Message]]]:
    """Yield each odometry message up to the landing, with what follows it."""
    settings = simulated(resolve({"vehicle.odometry_hz": hz}))
    loop, waiting = ClosedLoop(load_mission("default"), settings), []
    while not loop.finished():
        sent = loop.step()
        waiting += [each for each in sent if isinstance(each, m.Status | m.Guidance)]
        for odometry in (each for each in sent if isinstance(each, m.Odometry)):
            if loop.supervisor.phase in _PHASES:
                yield odometry, waiting
            waiting = []


@contextmanager
def started(pair: str) -> Iterator[list[subprocess.Popen[bytes]]]:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    away = Path(__file__).parent  # in the checkout's root, `-m` would import the plain source
    nodes = [processes.start([sys.executable, *each], cwd=away, **quiet) for each in _PAIRS[pair]]
    try:
        time.sleep(4.0)
        yield nodes
    finally:
        processes.stop(nodes, 0.2)


class Player:
    def __init__(self) -> None:
        node = rclpy.create_node("player")
        self.bus = Bus(node, resolve())
        self.bus.advertise((m.Odometry, m.Status, m.Guidance))
        self.bus.subscribe_raw(m.RatesSetpoint, self._answer, 1)
        self._executor = make_executor()
        self._executor.add_node(node)
        self._answered: float | None = None

    def play(self, pair: str, hz: float, seconds: float = 1e6) -> tuple[list[float], float]:
        """Return each sample's latency, and the pair's share of one core."""
        flight = list(samples(hz))[: round((_WARM_UP_S + seconds) * hz)]
        with started(pair) as nodes:
            self.run(flight[: round(_WARM_UP_S * hz)], hz)
            before = _cpu_s(nodes[:2])
            latencies = self.run(flight[round(_WARM_UP_S * hz) :], hz)
            return latencies, (_cpu_s(nodes[:2]) - before) * hz / len(latencies)

    def run(self, flight: list[tuple[m.Message, list[m.Message]]], hz: float) -> list[float]:
        latencies, due = [], time.perf_counter()
        for odometry, followers in flight:
            due += 1.0 / hz
            self._answered, sent = None, time.perf_counter()
            self.bus.publish(odometry)
            while self._answered is None and time.perf_counter() < sent + 0.02:
                self._executor.spin_once(timeout_sec=0.02)
            latencies.append((self._answered or time.perf_counter()) - sent)
            for message in followers:
                self.bus.publish(message)
            time.sleep(max(due - time.perf_counter(), 0.001))
        return latencies

    def _answer(self, _: bytes) -> None:
        self._answered = time.perf_counter()


def _cpu_s(nodes: list[subprocess.Popen[bytes]]) -> float:
    return sum(sum(psutil.Process(node.pid).cpu_times()[:2]) for node in nodes)


def main() -> None:
    os.environ.update(isolated_environment(), OPENBLAS_NUM_THREADS="1")
    rclpy.init()
    player = Player()
    latencies: dict[str, list[float]] = {pair: [] for pair in _PAIRS}
    cpu = dict.fromkeys(_PAIRS, 0.0)
    for _ in range(_ROUNDS):
        for pair in _PAIRS:
            latencies[pair] += player.play(pair, 250.0)[0]
            cpu[pair] += player.play(pair, 100.0, _MEASURED_S)[1] / _ROUNDS
    header("Nodes", "what", "ours", "echo nodes", "ratio", "target")
    for name, share in (("median", 50), ("99th percentile", 99), ("99.9th percentile", 99.9)):
        ours, echo = (1e6 * np.percentile(latencies[pair], share) for pair in _PAIRS)
        row(
            (
                f"odometry to command at 250 Hz, {name}",
                f"{ours:.0f} µs",
                f"{echo:.0f} µs",
                f"{ours / echo:.2f}",
                "1",
            )
        )
    shares = (f"{cpu[pair]:.1%}" for pair in _PAIRS)
    row(("CPU of both nodes at 100 Hz", *shares, f"{cpu['ours'] / cpu['echo']:.2f}", "1.5"))


if __name__ == "__main__":
    main()

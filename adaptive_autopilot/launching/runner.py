"""Runs the node graph without `ros2 launch`."""

from __future__ import annotations

import json
import math
import os
import select
import shutil
import signal
import sys
import time
from typing import Any

from ..errors import InputError
from ..nodes.launcher import PIPE_VARIABLE
from .graph import PACKAGE, VEHICLE_NODE, YIELD_S, Graph
from .processes import start, stop

_START_UP_S = 120.0


class Runner:
    def __init__(self, graph: Graph, namespace: str) -> None:
        self._graph, self._namespace = graph, namespace
        self._status: dict[str, str] = {}
        self._error = ""
        self._interrupted = False

    def run(self) -> None:
        """Return when the flight is over or the user interrupts it, with every node ended."""
        signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        handlers = {number: signal.signal(number, self._interrupt) for number in signals}
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        environment = os.environ | self._graph.environment | {PIPE_VARIABLE: str(writing)}
        self._nodes = {}
        try:
            for name in self._graph.nodes:
                self._nodes[name] = start(
                    self._command(name), env=environment, pass_fds=[writing], stdout=2
                )
            self._watch(reading)
        finally:
            stop(list(self._nodes.values()), 5.0)
            self._read(reading, 0.0)
            self._show("")
            os.close(reading)
            os.close(writing)
            for number, handler in handlers.items():
                signal.signal(number, handler)
        if self._error:
            raise InputError(self._error)

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True

    def _command(self, name: str) -> list[str]:
        command = [sys.executable, "-m", f"{PACKAGE}.nodes.{name}", "--ros-args"]
        command += ["-r", f"__ns:={self._namespace or '/'}", *self._graph.ros_arguments]
        for path in self._graph.parameter_files:
            command += ["--params-file", str(path)]
        return command

    def _watch(self, pipe: int) -> None:
        built_in = self._nodes.get(VEHICLE_NODE)
        deadline = time.monotonic() + _START_UP_S
        flown, give_up_at = False, math.inf
        while not self._interrupted and not self._error:
            self._read(pipe, 0.1)
            phase, now = self._status.get("phase", "waiting"), time.monotonic()
            flown = flown or phase not in ("waiting", "standby")
            if phase == "standby":  # for as long as the user's node takes to start
                deadline = now + _START_UP_S
            dead = [name for name, node in self._nodes.items() if node.poll() is not None]
            if phase == "done" or VEHICLE_NODE in dead:
                return
            if not flown and (dead or (built_in and now > deadline)):
                self._read(pipe, 0.0)
                cause = f"{dead[0]} ended" if dead else self._status.get("waiting_for", "no answer")
                self._show("" if self._error else f"the flight did not begin: {cause}")
                return
            if "mission" in dead and not built_in:
                give_up_at = min(give_up_at, now + YIELD_S)
            if now > give_up_at:
                return

    def _read(self, pipe: int, timeout_s: float) -> None:
        # Each report is written whole, and one read takes all that the pipe holds.
        if select.select([pipe], [], [], timeout_s)[0]:
            for line in os.read(pipe, 1 << 20).splitlines():
                self._on_report(json.loads(line))

    def _on_report(self, report: dict[str, Any]) -> None:
        if "kill" in report:
            self._nodes[report["kill"]].kill()
        elif "error" in report:
            self._error = report["error"]
        elif "event" in report:
            self._show(report["event"])
        elif sys.stderr.isatty():
            self._status = report["status"]
            line = "  ".join(f"{key} {value}" for key, value in self._status.items())
            print(
                f"\r\033[K{line[: shutil.get_terminal_size().columns - 1]}", end="", file=sys.stderr
            )
        else:
            self._status = report["status"]

    def _show(self, text: str) -> None:
        """Print a lasting line over the status line."""
        try:
            print("\r\033[K" * sys.stderr.isatty() + text, end="\n" * bool(text), file=sys.stderr)
        except OSError:  # the terminal has gone
            self._interrupted = True

"""Has each autotune flight's report and gains written, by a process of low priority."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from ..messages import Event

_LINGER_S = 1.0  # after disarming, for the last events to be recorded


class Debriefing:
    def __init__(self) -> None:
        self._has_engaged = False
        self._due: float | None = None
        self._running: list[tuple[Path, subprocess.Popen[str]]] = []

    def take(self, event: Event, now: float) -> None:
        self._has_engaged = self._has_engaged or event.name == "engaged"
        if event.name == "disarmed" and self._has_engaged:
            self._has_engaged, self._due = False, now + _LINGER_S
        elif event.name == "armed" and self._due is not None:
            self._due = now

    def is_due(self, now: float) -> bool:
        return self._due is not None and now >= self._due

    def start(self, folder: Path) -> None:
        """Call once the bag is closed. The process outlives a Ctrl-C."""
        self._due = None
        command = [sys.executable, "-m", "adaptive_autopilot.launching.debrief", str(folder)]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        self._running.append((folder, process))

    def news(self) -> list[Event]:
        events = []
        for folder, process in [each for each in self._running if each[1].poll() is not None]:
            self._running.remove((folder, process))
            why_not = process.communicate()[0].strip() or f"the report on {folder} failed"
            saved = Event("gains-saved", str(folder))
            events.append(
                Event("gains-not-saved", why_not, "warning") if process.returncode else saved
            )
        return events

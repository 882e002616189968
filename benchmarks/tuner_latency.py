"""The loop nodes' latency while the tuner designs: python benchmarks/tuner_latency.py

As node_speed.py, but for a whole lap. The attitude loop's own events tell during which samples it
was designing, and the echo nodes are timed at the same samples.
"""

from __future__ import annotations

import os

import numpy as np
import rclpy
from flights import header, row
from node_speed import Player, samples, started

from adaptive_autopilot import messages as m
from adaptive_autopilot.launching.isolation import isolated_environment

_HZ = 250.0
_ROUNDS = 3
_WARM_UP_SAMPLES = 1000
# The recorded motion answers the nodes' probe only if they start on the ground, as the flight did.
_PHASES = (m.Phase.GROUND, m.Phase.SPOOL_UP, m.Phase.MISSION)
_BEGINS = ("identified", "gains-verified")
_ENDS = ("gain-step", "holding-gains")


class Designs:
    """The numbers of the samples from the beginning of each design to its end."""

    def __init__(self, player: Player) -> None:
        self.samples: list[int] = []
        self._player = player
        self._began: int | None = None
        player.bus.subscribe(m.Event, self._take)

    def _take(self, event: m.Event) -> None:
        """An event follows the command, so it is heard during the next sample."""
        if event.name in _ENDS and self._began is not None:
            self.samples += range(self._began, self._player.sample)
        self._began = self._player.sample - 1 if event.name in _BEGINS else None


def main() -> None:
    os.environ.update(isolated_environment(), OPENBLAS_NUM_THREADS="1")
    rclpy.init()
    player, flight = Player(), list(samples(_HZ, _PHASES))
    designs = Designs(player)
    found: dict[str, dict[str, list[float]]] = {
        when: {"ours": [], "echo": []} for when in ("the whole lap", "while designing")
    }
    for _ in range(_ROUNDS):
        designs.samples = []
        for pair in ("ours", "echo"):
            with started(pair):
                latencies = player.run(flight, _HZ)
            found["the whole lap"][pair] += latencies[_WARM_UP_SAMPLES:]
            found["while designing"][pair] += [latencies[each] for each in designs.samples]
    header("Odometry to command", "when", "samples", "percentile", "ours", "echo nodes", "ratio")
    for when, pairs in found.items():
        count = len(pairs["ours"])
        if count == 0:
            row((when, count, "", "", "", ""))
        for share in (50, 99, 99.9) if count else ():
            ours, echo = (1e6 * np.percentile(each, share) for each in pairs.values())
            row((when, count, share, f"{ours:.0f} µs", f"{echo:.0f} µs", f"{ours / echo:.2f}"))


if __name__ == "__main__":
    main()

"""The nodes' memory over 30 minutes, and how sweeps scale: python benchmarks/resources.py"""

from __future__ import annotations

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict

import psutil
from flights import header, row


def watched(*words: object) -> tuple[float, dict[str, list[float]]]:
    """Return a command's seconds, and the resident MB over time of each node and in `all`."""
    sizes = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "adaptive_autopilot", *map(str, words)]
        began = time.monotonic()
        process = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                now = [
                    (" ".join(each.cmdline()[:3]), each.memory_info().rss / 1e6) for each in family
                ]
                sizes["all"].append(sum(size for _, size in now))
                for line, size in now:
                    sizes[line.partition(".nodes.")[2]].append(size)
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(1.0)
        if process.wait():
            sys.exit(f"failed: {words}")
    return time.monotonic() - began, sizes


def nodes() -> None:
    sizes = watched("fly", "--duration", 1800, "--speed", 1000)[1]
    header(
        "Memory of the nodes, over 30 minutes in lockstep",
        "node",
        "after a tenth",
        "at the end",
        "ratio",
    )
    for node in ("mission", "position_loop", "attitude_loop", "recorder"):
        early, late = sizes[node][len(sizes[node]) // 10], sizes[node][-3]
        row((node, f"{early:.1f} MB", f"{late:.1f} MB", f"{late / early:.3f}"))


def sweeps() -> None:
    def sweep(flights: int, jobs: int) -> tuple[float, float]:
        """Return flights a minute, and the memory of all processes while they fly."""
        words = ("--vary", "alpha_p=0.3:1:10", "--seeds", flights // 10, "--jobs", jobs)
        seconds, sizes = watched("sweep", *words)
        return 60.0 * flights / seconds, statistics.median(sizes["all"][len(sizes["all"]) // 2 :])

    one, two, few = sweep(1000, 1), sweep(1000, 2), sweep(100, 2)
    header("Sweeps of the default mission, start-up included", "what", "figures", "ratio", "target")
    row(
        (
            "flights a minute, two cores and one",
            f"{two[0]:.0f}, {one[0]:.0f}",
            f"{two[0] / one[0]:.2f}",
            "1.7",
        )
    )
    row(
        (
            "memory, 1,000 flights and 100",
            f"{two[1]:.0f} MB, {few[1]:.0f} MB",
            f"{two[1] / few[1]:.2f}",
            "flat",
        )
    )


if __name__ == "__main__":
    for part in (nodes, sweeps):
        if sys.argv[1:] in ([], [part.__name__]):
            part()

"""What `identify` costs as a log grows: python benchmarks/identify_cost.py [LOG...]

It measures simulated bags of 2.5 and 10 minutes, and then any logs that are named.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from flights import header, row
from report_cost import COMMAND, timed

from adaptive_autopilot.logs import read_flights


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        logs = []
        for minutes in (2.5, 10):
            logs.append(Path(folder, f"{minutes:g} minutes"))
            flight = ["sim", "identify", "--duration", str(60 * minutes), "--out", str(logs[-1])]
            subprocess.run([*COMMAND, *flight], capture_output=True, check=True)
        header("identify", "log", "flight, min", "CPU, s", "CPU / flight time", "memory, MB")
        logs += map(Path, sys.argv[1:])
        # All are measured first: a child's peak memory counts its parent's.
        costs = [
            timed("identify", str(log), "--out", f"{folder}/out", "--overwrite") for log in logs
        ]
        for log, (_, cpu_s, memory_mb) in zip(logs, costs, strict=True):
            flight_s = sum(flight.duration_s or 0.0 for flight in read_flights(log))
            share = f"1/{flight_s / cpu_s:.0f}"
            row((log.name, f"{flight_s / 60:.1f}", f"{cpu_s:.1f}", share, f"{memory_mb:.0f}"))


if __name__ == "__main__":
    main()

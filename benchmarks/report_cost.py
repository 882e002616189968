"""What `report` costs for a short and a long bag, as ratios of the flight time and of each other.

Run `python benchmarks/report_cost.py`. It exits with 1 if a limit is missed.
"""

from __future__ import annotations

import argparse
import base64
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adaptive_autopilot.logs import read_flights

COMMAND = [sys.executable, "-m", "adaptive_autopilot"]
MOST_TIME_SHARE = 1 / 50
MOST_MEMORY_MB = 1000
MOST_PAGE_MB = 15


class Cost(NamedTuple):
    flight_s: float
    wall_s: float
    cpu_s: float
    memory_mb: float
    page: Path


def timed(*words: str) -> tuple[float, float, float]:
    """Run a command in a fresh process; return its wall and CPU seconds, and its peak megabytes."""
    started = time.perf_counter()
    with subprocess.Popen([*COMMAND, *words], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(words)} failed")
    memory_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, memory_mb


def measure(folder: Path, minutes: float) -> Cost:
    """Fly in the simulator, then report the bag in a fresh process."""
    flight = ["sim", "--alpha-p", "0.3", "--duration", str(60 * minutes), "--out", str(folder)]
    flown = subprocess.run([*COMMAND, *flight, "--json"], capture_output=True, check=True)
    page = folder / "measured.html"
    cost = timed("report", str(folder), "--out", str(page))
    return Cost(json.loads(flown.stdout)["duration_s"], *cost, page)


def keeps_peaks(page: Path) -> bool:
    """Compare the extremes of the plotted error and roll rate with those of the bag."""
    text = page.read_text(encoding="utf-8")
    data = json.loads(re.findall(r'id="plot-data"[^>]*>([^<]*)', text)[0])
    (flight,) = read_flights(page.parent)
    expected = {
        "Error (m)": np.linalg.norm(flight.columns["position_error"][flight.airborne], axis=1),
        "Roll (°/s)": np.degrees(flight.columns["rates"][:, 0]),
    }
    first_traces = {panel["label"]: panel["traces"][0] for panel in data["panels"]}
    for label, values in expected.items():
        plotted = np.frombuffer(base64.b64decode(data["arrays"][first_traces[label]["y"]]), "<f4")
        if not all(np.isclose(peak(plotted), peak(values)) for peak in (np.nanmin, np.nanmax)):
            return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--minutes", type=float, nargs=2, default=(3, 30), metavar=("SHORT", "LONG")
    )
    with tempfile.TemporaryDirectory() as folder:
        lengths = enumerate(parser.parse_args().minutes)
        short, long = (measure(Path(folder, str(n)), minutes) for n, minutes in lengths)
        print("flight (min)  wall/flight  CPU/flight  memory (MB)  page (MB)  peaks kept")
        for cost in (short, long):
            page_mb, peaks = cost.page.stat().st_size / 1e6, keeps_peaks(cost.page)
            wall, cpu = (f"1/{cost.flight_s / spent:.0f}" for spent in (cost.wall_s, cost.cpu_s))
            print(
                f"{cost.flight_s / 60:12.1f}{wall:>13}{cpu:>12}"
                f"{cost.memory_mb:13.0f}{page_mb:11.1f}{peaks!s:>12}"
            )
    longer, dearer = long.flight_s / short.flight_s, long.cpu_s / short.cpu_s
    print(f"{longer:.1f} times the flight takes {dearer:.1f} times the CPU")
    within = (
        long.wall_s < MOST_TIME_SHARE * long.flight_s
        and long.memory_mb < MOST_MEMORY_MB
        and page_mb < MOST_PAGE_MB
        and peaks
        and dearer < 1.2 * longer
    )
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())

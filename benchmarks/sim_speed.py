"""`sim` from end to end, and the loop inside it, against RotorPy: python benchmarks/sim_speed.py

End to end is a fresh process's CPU time: start-up, the flight, its bag and its report.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile

from core_speed import least_cpu_s, rotorpy_speed
from flights import header, row

from adaptive_autopilot.cli.main import is_compiled
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.trace import simulate

ALPHA_P = 0.5
FLIGHTS = {"one lap": 0, "10 minutes": 600, "30 minutes": 1800}


def loop_speed() -> float:
    settings, mission = simulated(resolve({"alpha_p": ALPHA_P})), load_mission("default")
    simulated_s: float = simulate(mission, settings).events[-1]["time_s"]
    return simulated_s / least_cpu_s(lambda: simulate(mission, settings))


def command_speed(duration_s: int) -> float:
    flight = ["sim", "--alpha-p", str(ALPHA_P), "--duration", str(duration_s), "--json"]
    with tempfile.TemporaryDirectory() as folder:  # also keeps a checkout off the import path
        before = os.times()
        command = [sys.executable, "-m", "adaptive_autopilot", *flight]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
        after = os.times()
    cpu_s = after.children_user + after.children_system
    cpu_s -= before.children_user + before.children_system
    return float(json.loads(done.stdout)["events"][-1]["time_s"] / cpu_s)


def main() -> None:
    if not is_compiled():
        sys.exit("no compiled core is installed; run `pip install '.[benchmarks]'`")
    rotorpy = rotorpy_speed()
    speeds = {"the loop alone": loop_speed()}
    for name, duration_s in FLIGHTS.items():
        speeds[f"`sim`, {name}"] = max(command_speed(duration_s) for _ in range(3))
    rotorpy = max(rotorpy, rotorpy_speed())
    header("Simulator", "what", "simulated seconds per CPU second", f"× RotorPy's {rotorpy:.2f}")
    for name, speed in speeds.items():
        row((name, f"{speed:.0f}", f"{speed / rotorpy:.0f}"))


if __name__ == "__main__":
    main()

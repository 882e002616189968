"""The longest step while the tuner works, compiled and plain: python benchmarks/longest_step.py

A step is all that the simulator does for one sample: the three nodes' logic, and the vehicle. Each
flight has a new process, so that whatever is slow on its first use counts. The flights repeat
exactly, so each step's median over them leaves out what other programs on the machine caused.
"""

from __future__ import annotations

import gc
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from flights import LEVELS, header, row

from adaptive_autopilot import messages as m
from adaptive_autopilot.cli.main import is_compiled
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop

_FLIGHTS = 5


def step_times_s(level: str) -> list[float]:
    """Return the CPU time of each step of the mission in which the loops ran."""
    loop = ClosedLoop(load_mission("default"), simulated(resolve({"alpha_p": 0.5, "level": level})))
    gc.collect()
    gc.freeze()  # as the nodes do
    times = []
    while not loop.finished():
        began = time.thread_time()
        sent = loop.step()
        taken = time.thread_time() - began
        ran = any(isinstance(each, m.AttitudeOutput) for each in sent)
        if ran and loop.supervisor.phase is m.Phase.MISSION:
            times.append(taken)
    return times


def main() -> None:
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(step_times_s(sys.argv[2])))
        return
    if not is_compiled():
        sys.exit("no compiled core is installed; run `pip install '.[benchmarks]'`")
    cores = {"compiled": {}, "plain": {"PYTHONPATH": str(Path(__file__).resolve().parents[1])}}
    header("Steps", "core", "level", "median", "99.9th percentile", "longest", "in any flight")
    for core, variables in cores.items():
        environment = os.environ | variables | {"OPENBLAS_NUM_THREADS": "1"}
        for level in LEVELS:
            command = [sys.executable, __file__, "--measure", level]
            flights = [
                json.loads(subprocess.check_output(command, env=environment))
                for _ in range(_FLIGHTS)
            ]
            times_s = [*np.percentile(np.median(flights, axis=0), (50, 99.9, 100)), np.max(flights)]
            row((core, level, *(f"{1e6 * each:.0f} µs" for each in times_s)))


if __name__ == "__main__":
    main()

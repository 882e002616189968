"""The simulator and the four loops, compiled and plain, as ratios: python benchmarks/core_speed.py

The compiled core is the installed package, and the plain one is this checkout.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from flights import header, row
from numpy_loops import NumpyLoops

from adaptive_autopilot import messages as m
from adaptive_autopilot.cli.main import is_compiled
from adaptive_autopilot.loops.attitude_controller import AttitudeController
from adaptive_autopilot.loops.position_controller import PositionController
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.parameters.tuning import tuning_from
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.noise import STEP_S
from adaptive_autopilot.sim.trace import simulate


def least_cpu_s(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def mission_steps(settings: Settings) -> list[m.Step]:
    loop, steps = ClosedLoop(load_mission("default"), settings), []
    while loop.supervisor.phase is not m.Phase.LANDING:
        steps += [each.step for each in loop.step() if isinstance(each, m.PositionOutput)]
    return [step for step in steps if step.guidance.phase is m.Phase.MISSION]


def step_s(preset: str, in_numpy: bool = False) -> float:
    """Return the CPU time of one step of all four loops, fed a flight's own samples."""
    settings = simulated(resolve({"preset": preset, "level": "torque"}))
    tuning, steps = tuning_from(settings), mission_steps(settings)

    def ours() -> None:
        outer, inner = PositionController(tuning, "torque"), AttitudeController(tuning, "torque")
        for step in steps:
            inner.run(step, outer.run(step).thrust)

    def theirs() -> None:
        loops = NumpyLoops(tuning)
        for step in steps:
            loops.update(step.state, step.guidance.reference, step.dt)

    return least_cpu_s(theirs if in_numpy else ours) / len(steps)


def measure() -> dict[str, float]:
    settings, mission = simulated(resolve({"alpha_p": 0.5})), load_mission("default")
    simulated_s = simulate(mission, settings).events[-1]["time_s"]
    speed = simulated_s / least_cpu_s(lambda: simulate(mission, settings))
    return {
        "compiled": is_compiled(),
        "speed": speed,
        "paper": step_s("paper"),
        "auto": step_s("auto"),
    }


def rotorpy_speed() -> float:
    """Its vehicle at 250 Hz under its controller at 100 Hz, with no sensors or logging."""
    from rotorpy.controllers.quadrotor_control import SE3Control
    from rotorpy.trajectories.circular_traj import ThreeDCircularTraj
    from rotorpy.vehicles.hummingbird_params import quad_params
    from rotorpy.vehicles.multirotor import Multirotor

    def fly() -> None:
        model, controller, path = (
            Multirotor(quad_params),
            SE3Control(quad_params),
            ThreeDCircularTraj(),
        )
        state = model.initial_state | {
            "x": path.update(0.0)["x"],
            "rotor_speeds": np.full(4, 470.0),
        }
        for step in range(500):
            if step % 5 in (0, 2):
                control = controller.update(step * STEP_S, state, path.update(step * STEP_S))
            state = model.step(state, control, STEP_S)

    return 500 * STEP_S / least_cpu_s(fly)


def main() -> None:
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps(measure()))
        return
    compiled = measure()
    if not compiled["compiled"]:
        sys.exit("no compiled core is installed; run `pip install '.[benchmarks]'`")
    checkout = os.environ | {"PYTHONPATH": str(Path(__file__).resolve().parents[1])}
    plain = json.loads(
        subprocess.check_output([sys.executable, __file__, "--measure"], env=checkout)
    )
    rotorpy, numpy = rotorpy_speed(), step_s("paper", in_numpy=True)
    header("Core", "what", "compiled", "plain", "yardstick", "target")
    speeds = (
        f"{core['speed'] / rotorpy:.0f} × ({core['speed']:.0f})" for core in (compiled, plain)
    )
    row(("simulated seconds per CPU second", *speeds, f"RotorPy: {rotorpy:.2f}", "200 × and 10 ×"))
    for preset in ("paper", "auto"):
        steps = (
            f"{numpy / core[preset]:.1f} × ({core[preset] * 1e6:.1f} µs)"
            for core in (compiled, plain)
        )
        row(
            (
                f"four loops, one step, `{preset}`",
                *steps,
                f"numpy, `paper`: {numpy * 1e6:.0f} µs",
                "30 × and 3 ×",
            )
        )


if __name__ == "__main__":
    main()

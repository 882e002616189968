"""The same defaults on a plant that nobody here wrote: python benchmarks/hummingbird.py

RotorPy's AscTec Hummingbird replaces the built-in body; the estimator, link and PX4 stand-in stay.
"""

from __future__ import annotations

import argparse
import math
import statistics
import sys
from pathlib import Path
from typing import Any

# A compiled class cannot have a method replaced, so this benchmark runs the checkout's source.
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from flights import FIXED, LEVELS, header, row
from joblib import Parallel, delayed
from rotorpy.controllers.quadrotor_control import SE3Control
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor

from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.vectors import Vec4
from adaptive_autopilot.messages import Phase
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.noise import STEP_S
from adaptive_autopilot.sim.trace import Trace

_FLIP = np.array([1.0, -1.0, -1.0])  # between NED and RotorPy's z-up axes, for world and body
_ORDER = [3, 0, 1, 2]  # our motor for each of RotorPy's rotors
_TOP_SPEED = quad_params["rotor_speed_max"]
_HOVER = math.sqrt(quad_params["mass"] * 9.81 / (4 * quad_params["k_eta"])) / _TOP_SPEED


def _theirs(state: State) -> dict[str, Any]:
    w, *axis = state.attitude
    vectors = {"x": state.position, "v": state.velocity, "w": state.rates}
    return {key: _FLIP * value for key, value in vectors.items()} | {
        "q": np.append(_FLIP * axis, w)
    }


def _flat_output(reference: Reference) -> dict[str, Any]:
    return {
        "x": _FLIP * reference.position,
        "x_dot": _FLIP * reference.velocity,
        "x_ddot": _FLIP * reference.acceleration,
        "yaw": -reference.yaw,
        "yaw_dot": -reference.yaw_rate,
    }


class _Plant:
    """Commands are shares of the top rotor speed, as a plain speed controller takes them."""

    def __init__(self, loop: ClosedLoop, own_controller: bool) -> None:
        self._loop, self._body = loop, loop.vehicle.body
        self._controller = SE3Control(quad_params) if own_controller else None
        self._model = Multirotor(quad_params, enable_ground=True)
        self._state = _theirs(loop.vehicle.autopilot.estimator.truth()) | {
            "rotor_speeds": np.zeros(4)
        }

    def step(self, controls: Vec4, armed: bool) -> None:
        body, supervisor = self._body, self._loop.supervisor
        motors = [max(rotor.command(controls), 0.0) for rotor in body.rotors]
        control = {"cmd_motor_speeds": _TOP_SPEED * np.array(motors)[_ORDER]}
        if self._controller and supervisor.active_mission and supervisor.phase is Phase.MISSION:
            estimate = _theirs(self._loop.vehicle.autopilot.estimator.state())
            control = self._controller.update(
                0.0, estimate, _flat_output(supervisor.active_mission.reference)
            )
        sink = body.velocity[2]
        state = self._state = self._model.step(
            self._state | {"wind": _FLIP * body.wind}, control, STEP_S
        )
        body.position, body.velocity, body.rates = (
            tuple((_FLIP * state[key]).tolist()) for key in "xvw"
        )
        body.attitude = (float(state["q"][3]), *(_FLIP * state["q"][:3]).tolist())
        body.acceleration = (0.0, 0.0, (body.velocity[2] - sink) / STEP_S)


def fly(values: dict[str, Any], seed: int, own_controller: bool) -> dict[str, Any]:
    """Fly until the final descent, or until it is clear that it will not come."""
    settings = simulated(resolve(values, {"vehicle.seed": seed, "hover_thrust": _HOVER}))
    loop, trace = ClosedLoop(load_mission("default"), settings), Trace()
    loop.vehicle.body.step = _Plant(loop, own_controller).step  # type: ignore[method-assign]
    while loop.supervisor.phase < Phase.LANDING and loop.vehicle.time < 100.0:
        trace.take(loop.step(), loop.vehicle.time)
    return trace.summary() | {"completed": loop.supervisor.completed}


def cell(values: dict[str, Any], seeds: int, own_controller: bool = False) -> str:
    flights = Parallel(n_jobs=-1)(
        delayed(fly)(values, seed, own_controller) for seed in range(seeds)
    )
    failed = sum(not flight["completed"] for flight in flights)
    if failed == seeds:
        return "failed"
    error, rate = (
        statistics.fmean(flight[key] for flight in flights if flight["completed"])
        for key in ("position_rms_second_half_m", "rate_rms_rad_s")
    )
    return f"{error:.2f} / {rate:.2f}" + (f", {failed} failed" if failed else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    seeds = parser.parse_args().seeds
    header("RotorPy's Hummingbird", "case", "level", "auto", "stock", "RotorPy's SE3Control")
    for name, scenario, alpha_p in (
        ("nominal", "nominal", 1),
        ("wind", "wind", 1),
        ("α_p 0.3", "nominal", 0.3),
    ):
        for level in LEVELS:
            stock = {"vehicle.scenario": scenario, "level": level} | FIXED
            adaptive = stock | {"adaptation.enabled": True, "alpha_p": alpha_p}
            if alpha_p != 1:
                row((name, level, cell(adaptive, seeds), "as nominal", "as nominal"))
            else:
                theirs = cell(stock, seeds, own_controller=True) if level == "rates" else "-"
                row((name, level, cell(adaptive, seeds), cell(stock, seeds), theirs))


if __name__ == "__main__":
    main()

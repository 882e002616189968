"""The library's defaults on vehicles that nobody here wrote: python benchmarks/in_rotorpy.py

RotorPy's own controller, which is told each vehicle's parameters, flies beside it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from flights import header, row
from joblib import Parallel, delayed
from rotorpy.controllers.quadrotor_control import SE3Control
from rotorpy.trajectories.lissajous_traj import TwoDLissajous
from rotorpy.vehicles.multirotor import Multirotor

from adaptive_autopilot import RotorPyController

_DT, _SECONDS, _EASE_S = 0.01, 20.0, 3.0
_LOADS = {"nominal": 1.0, "30% heavier than told": 1.3}


def flown(vehicle: dict[str, Any], controller: Any) -> str:
    """Return the error of a figure of eight, and its peak. The clock eases in from rest."""
    np.random.seed(0)
    plant, path = Multirotor(vehicle), TwoDLissajous(A=2, B=1, a=0.8, b=1.6)
    hover = np.sqrt(vehicle["mass"] * 9.81 / (4 * vehicle["k_eta"]))
    state, errors = plant.initial_state | {"rotor_speeds": np.full(4, hover)}, []
    for time_s in np.arange(0.0, _SECONDS, _DT):
        fading = np.exp(-time_s / _EASE_S)
        pace, at = 1.0 - fading, path.update(time_s - _EASE_S * (1.0 - fading))
        flat = {"x": at["x"], "x_dot": pace * at["x_dot"], "yaw": 0.0, "yaw_dot": 0.0}
        flat["x_ddot"] = pace * pace * at["x_ddot"] + fading / _EASE_S * at["x_dot"]
        errors.append(np.linalg.norm(flat["x"] - state["x"]))
        state = plant.step(state, controller.update(time_s, state, flat), _DT)
    return f"{np.sqrt(np.mean(np.square(errors))):.3f} ({max(errors):.2f})"


def compared(name: str, load: str) -> list[str]:
    told = import_module(f"rotorpy.vehicles.{name}_params").quad_params
    fly: Callable[[Any], str] = partial(flown, told | {"mass": _LOADS[load] * told["mass"]})
    cold = RotorPyController(told)
    cells = [fly(cold)]
    model = cold.autopilot.model
    cells.append(fly(RotorPyController(told, model=model)) if model else "no model")
    cells.append(fly(RotorPyController(told, {"adaptation.enabled": False})))
    return [name, load, *cells, fly(SE3Control(told))]


def main() -> None:
    header("RotorPy", "vehicle", "load", "cold", "warm", "fixed gains", "SE3Control")
    cases = [(name, load) for name in ("hummingbird", "crazyflie") for load in _LOADS]
    for cells in Parallel(-1)(delayed(compared)(*each) for each in cases):
        row(cells)


if __name__ == "__main__":
    main()

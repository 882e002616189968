"""RAPTOR, a learned policy for unknown quadrotors, as a peer: python benchmarks/raptor.py

It commands motors. The built-in vehicle takes thrust and torque, which for four rotors are the
same thing. "On board" is a link of no delay, and a body rate without aliased vibration.
"""

from __future__ import annotations

import statistics
from typing import Any

import numpy as np
from flights import FIXED, Case, fly, header, row
from foundation_policy import Raptor
from joblib import Parallel, delayed
from peer import fly_peer
from scipy.spatial.transform import Rotation

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.maths.vectors import ZERO, norm
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.body import Body
from adaptive_autopilot.sim.population import airframe_of

SEEDS = range(4)
_FLIP = np.array([1.0, -1.0, -1.0])  # between FRD and the policy's FLU
_MOST_ERROR_M, _MOST_ERROR_M_S = 0.5, 1.0  # it is trained near its target
_ON_BOARD = {"vehicle.delay_ms": 0.0, "px4.release": "1.17"}


class Policy:
    """Its rotors are in our order: clockwise from the front right."""

    def __init__(self, settings: Settings, output: m.AttitudeOutput) -> None:
        mix = [(1.0, *rotor.mix) for rotor in Body(airframe_of(settings)).rotors]
        self._unmix = np.linalg.inv(mix)
        self._policy = Raptor()
        self._policy.reset()
        self.thrust, self.rates, self.torque = norm(output.thrust), ZERO, ZERO
        self._action = np.full(4, 2.0 * self.thrust - 1.0)

    def update(self, step: m.Step) -> None:
        state, reference = step.state, step.guidance.reference
        heading = Rotation.from_euler("z", -reference.yaw).as_matrix()  # it always faces along x
        body = heading @ Rotation.from_quat(np.roll(state.attitude, -1)).as_matrix()
        position = heading @ np.subtract(state.position, reference.position)
        velocity = heading @ np.subtract(state.velocity, reference.velocity)
        seen = (
            _FLIP * position.clip(-_MOST_ERROR_M, _MOST_ERROR_M),
            (_FLIP[:, None] * body * _FLIP).ravel(),
            _FLIP * velocity.clip(-_MOST_ERROR_M_S, _MOST_ERROR_M_S),
            _FLIP * state.rates,
            self._action,
        )
        self._action = self._policy.evaluate_step(np.concatenate(seen)[None])[0].clip(-1.0, 1.0)
        self.thrust, x, y, z = (self._unmix @ (0.5 + 0.5 * self._action)).tolist()
        self.torque = (x, y, z)


def fly_raptor(values: Case, seed: int) -> dict[str, Any]:
    own = FIXED | {"level": "torque", "vehicle.seed": seed}
    return fly_peer(simulated(resolve(values, own)), Policy)


def cell(flight: Any, values: Case) -> str:
    results = Parallel(n_jobs=-1)(delayed(flight)(values, seed) for seed in SEEDS)
    done = [result for result in results if result["completed"]]
    if not done:
        return "lost"
    error, rate = (
        statistics.fmean(result[key] for result in done)
        for key in ("position_rms_second_half_m", "rate_rms_rad_s")
    )
    lost = len(results) - len(done)
    return f"{error:.2f} / {rate:.2f}" + (f", {lost} lost" if lost else "")


def main() -> None:
    links = {f"{ms:g} ms": {"vehicle.delay_ms": ms} for ms in (8.0, 28.0)}
    header(
        "From a cautious tune",
        "airframe",
        "RAPTOR on board",
        *(f"{law}, {link}" for law in ("RAPTOR", "auto") for link in links),
    )
    for airframe in ("crazyflie", "racer", "x500_real", "large_quad"):
        values = {"vehicle.airframe": airframe, "vehicle.tune": "cautious"}
        theirs = (cell(fly_raptor, values | link) for link in (_ON_BOARD, *links.values()))
        row((airframe, *theirs, *(cell(fly, values | link) for link in links.values())))


if __name__ == "__main__":
    main()

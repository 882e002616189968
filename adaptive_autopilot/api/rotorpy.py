"""The autopilot as a controller for RotorPy, whose world and body axes have z up and y left."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..control.maths.vectors import GRAVITY
from ..errors import InputError
from ..parameters.schema import SCHEMA
from ..settings.resolve import resolve
from .autopilot import Autopilot
from .signals import Setpoint, State

_HALF_TURN = np.array([1.0, -1.0, -1.0])  # about x; it converts world and body vectors, both ways
# Inertia over mass times arm squared. Real frames from 27 g to 3.4 kg are within 30% of this.
_USUAL_INERTIA = np.array([0.2, 0.2, 0.35])
_LEAST_HOVER = 0.15  # near the least that PX4 takes; more power than that stays unused
_SPEED_LIMITS = [f"limits.{way}_speed_m_s" for way in ("horizontal", "climb", "descent")]
_X500_RAD_S2 = np.array([100.0, 100.0, 20.0])  # for a unit of torque; PX4's gains suit that


def state_from(state: Mapping[str, Any]) -> State:
    """RotorPy's quaternion has its scalar last."""
    position, velocity, rates = (_converted(state[key]) for key in "xvw")
    return State(position, velocity, [state["q"][3], *_converted(state["q"][:3])], rates)


def setpoint_from(flat: Mapping[str, Any]) -> Setpoint:
    position, velocity, acceleration, jerk = (
        _converted(flat[key]) if key in flat else None
        for key in ("x", "x_dot", "x_ddot", "x_dddot")
    )
    yaw, yaw_rate = (-float(flat.get(key, math.nan)) for key in ("yaw", "yaw_dot"))
    return Setpoint(position, velocity, acceleration, yaw, yaw_rate, jerk)


def _converted(vector: Any) -> list[float]:
    return list((_HALF_TURN * np.ravel(vector)).tolist())


class RotorPyController:
    """For RotorPy's default control abstraction, `cmd_motor_speeds`. Make one for each flight.

    Of `quad_params` it uses what PX4 is told of a frame: where the rotors are and how they turn,
    their yaw moment and top speed, and the share of full thrust at which it hovers. It is not told
    the inertia, the motors' lag or the drag. PX4's default rate gains would shake a small frame, so
    they start lower in proportion to its size. PX4's speed limits are lifted, since a trajectory
    knows nothing of them. `parameters` and `model` go to `Autopilot`.
    """

    def __init__(
        self,
        quad_params: Mapping[str, Any],
        parameters: Mapping[str, object] | None = None,
        *,
        model: Mapping[str, object] | None = None,
    ) -> None:
        try:
            x, y, _ = np.array(list(quad_params["rotor_pos"].values()), float).T
            turns = np.asarray(quad_params["rotor_directions"]) * quad_params["k_m"]
            per_speed, weight = quad_params["k_eta"], quad_params["mass"] * GRAVITY / len(x)
            hover = max(weight / (per_speed * quad_params["rotor_speed_max"] ** 2), _LEAST_HOVER)
        except KeyError as error:
            raise InputError(f"quad_params has no {error}") from error
        self._top_thrust, self._top_speed = weight / hover, math.sqrt(weight / hover / per_speed)
        self._levers = np.array([np.ones(len(x)), y, -x, turns / per_speed])
        # As PX4's allocator scales them: the RMS over the rotors is 1, or 0.71 in roll and pitch.
        mix = np.linalg.pinv(self._levers)
        self._mix = mix / np.sqrt(np.mean(mix**2, axis=0) * [1.0, 2.0, 2.0, 1.0])
        per_mass = np.diag(self._levers @ self._mix)[1:] * GRAVITY / (len(x) * hover)
        share = np.minimum(_X500_RAD_S2 * _USUAL_INERTIA * np.mean(x * x + y * y) / per_mass, 1.0)
        usual = resolve()
        own: dict[str, object]
        own = {f"gains.rate.{t}": (share * usual.vector(f"gains.rate.{t}")).tolist() for t in "pid"}
        own |= {"hover_thrust": float(hover), "limits.thrust_min": min(0.12, 0.25 * float(hover))}
        own |= {name: SCHEMA[name].high for name in _SPEED_LIMITS}
        if (parameters or {}).get("level", "torque") != "torque":
            raise InputError("RotorPy's motors need the level torque")
        self.autopilot = Autopilot({**own, "px4.rotors": len(x), **(parameters or {})}, model=model)

    def update(
        self, t: float, state: Mapping[str, Any], flat_output: Mapping[str, Any]
    ) -> dict[str, Any]:
        command = self.autopilot.update(t, state_from(state), setpoint_from(flat_output))
        tilting, turning = np.split(_HALF_TURN * command.torque * self._mix[:, 1:], [2], axis=1)
        shares = _within_range(command.thrust * self._mix[:, 0], tilting.sum(1), turning[:, 0])
        thrusts = self._top_thrust * shares
        thrust, *moment = self._levers @ thrusts
        return {
            "cmd_motor_speeds": self._top_speed * np.sqrt(shares),
            "cmd_motor_thrusts": thrusts,
            "cmd_thrust": thrust,
            "cmd_moment": np.array(moment),
            "cmd_w": _HALF_TURN * command.rates,
            "cmd_q": np.array(state["q"], float),  # RotorPy's plots need one; nothing flies it
        }

    def update_trajectory(self, trajectory: object) -> None:
        """Some benchmarks offer the whole trajectory. It is not used."""


def _within_range(lift: Any, tilting: Any, turning: Any) -> Any:
    """As in PX4, thrust gives way to roll and pitch, and yaw gets what is left."""
    shares = lift + tilting
    shares = np.clip(shares - max(shares.max() - 1.0, 0.0), 0.0, 1.0)
    room = np.where(turning > 0.0, 1.0 - shares, shares) / np.maximum(np.abs(turning), 1e-12)
    return np.clip(shares + min(room.min(), 1.0) * turning, 0.0, 1.0)

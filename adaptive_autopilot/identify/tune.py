"""PX4's gains and filters as they flew, and which of them are really known."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ..control.design.gain_set import GainSet, fixed_gains
from ..control.design.sensitivity import rate_paths
from ..control.identification.model import RatePath
from ..control.maths.filters import lag_of
from ..logs.table import Array
from ..parameters.settings import Settings
from ..parameters.tuning import tuning_from
from ..px4.parameter_map import TUNING
from .px4_parameters import GAIN_PARAMETERS, Change, gain_changes, parameters_of

Complex = NDArray[np.complex128]
# Each notch's frequency and width. The third pair is the first one's name up to PX4 1.12.
_GYRO_NOTCHES = (
    ("IMU_GYRO_NF0_FRQ", "IMU_GYRO_NF0_BW"),
    ("IMU_GYRO_NF1_FRQ", "IMU_GYRO_NF1_BW"),
    ("IMU_GYRO_NF_FREQ", "IMU_GYRO_NF_BW"),
)
_VELOCITY_NOTCH = ("MPC_VEL_NF_FRQ", "MPC_VEL_NF_BW")
_USUAL_WIDTH_HZ = {"IMU": 20.0, "MPC": 5.0}
_CONDITIONS = (
    "IMU_GYRO_CUTOFF",
    "IMU_DGYRO_CUTOFF",
    *(name for notch in _GYRO_NOTCHES for name in notch),
    "IMU_GYRO_DNF_EN",
    "MC_YAW_TQ_CUTOFF",
    "MC_BAT_SCALE_EN",
    "MC_AIRMODE",
    "THR_MDL_FAC",
    "MC_REF_W_N",
    "MC_REF_FF",
    "MPC_VEL_LP",
    *_VELOCITY_NOTCH,
    "MPC_VELD_LP",
)
_RESTORED = (*GAIN_PARAMETERS, "MPC_THR_HOVER")
_NAMES = frozenset((*TUNING, *_CONDITIONS, *_RESTORED))


def tuning_parameters(px4: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in px4.items() if name in _NAMES}


@dataclass(frozen=True)
class Tune:
    settings: Settings
    """These hold a default for whatever `px4` lacks."""
    px4: Mapping[str, float]
    """The parameters whose values are known."""
    obstacle: str = ""
    """Why no gains can be built on this tune, if none can."""

    @classmethod
    def told(cls, settings: Settings) -> Tune:
        """Take the settings of one of this package's flights for PX4's own."""
        gains = cls(settings, {}).gains
        px4 = {name: change.before for name, change in changes_between(gains, gains).items()}
        return cls(
            settings,
            dict.fromkeys(GAIN_PARAMETERS, 1.0)
            | px4
            | {
                "MPC_THR_HOVER": settings.number("hover_thrust"),
                "IMU_GYRO_CUTOFF": settings.number("filters.gyro_hz"),
                "IMU_DGYRO_CUTOFF": settings.number("filters.gyro_derivative_hz"),
                "MC_YAW_TQ_CUTOFF": settings.number("filters.yaw_torque_hz"),
                "MPC_VELD_LP": settings.number("filters.velocity_derivative_hz"),
            },
        )

    @cached_property
    def gains(self) -> GainSet:
        """The rate gains include `MC_*RATE_K`."""
        return fixed_gains(tuning_from(self.settings, on_board=True))

    @cached_property
    def paths(self) -> list[RatePath]:
        """Of the rate loops, for PX4 alone."""
        on_board = rate_paths(tuning_from(self.settings, on_board=True), "rates")
        return [replace(path, on_board=None, remote=False) for path in on_board]

    def flown(self) -> dict[str, float]:
        """Return the parameters that would undo any change of gains."""
        return {} if self.obstacle else {k: self.px4[k] for k in _RESTORED if k in self.px4}

    def conditions(self) -> dict[str, float]:
        """Return the filters and other parameters in use, on which the margins depend."""
        idle = {
            width for name, width in (*_GYRO_NOTCHES, _VELOCITY_NOTCH) if not self.px4.get(name)
        }
        return {k: self.px4[k] for k in _CONDITIONS if self.px4.get(k) and k not in idle}

    def unknown(self, loop: str, axis: int) -> list[str]:
        """Return the names of a loop's gains that nothing gave."""
        return [name for name in parameters_of(loop, axis) if name not in self.px4]

    def notches(self, s: Complex) -> Complex:
        """The gyro's fixed notch filters. What dynamic ones do is in the measured response."""
        response: Complex = np.prod([self._notch(*names, s) for names in _GYRO_NOTCHES], axis=0)
        return response

    def gyro(self, s: Complex) -> Complex:
        response: Complex = self.paths[0].gyro(s) * self.notches(s)
        return response

    def rate_controller(self, axis: int, s: Complex) -> Complex:
        """Return the torque against a unit of body rate: a row for a unit of each of P, I and D."""
        path = self.paths[axis]
        terms: Complex = np.array([np.ones_like(s), 1.0 / s, path.derivative(s)])
        terms *= self.gyro(s) * path.torque(s)
        return terms

    def velocity_filters(self, s: Complex) -> Complex:
        lag_s = lag_of(self.px4.get("MPC_VEL_LP", 0.0))
        return self._notch(*_VELOCITY_NOTCH, s) / (1.0 + lag_s * s)

    def attitude_reference(self, attitude_p: float, s: Complex) -> Complex:
        """From PX4 1.18 the attitude loop follows a critically damped model of its setpoint, and
        may get that model's rate as feedforward.
        """
        if "MC_REF_W_N" not in self.px4:
            return np.ones_like(s)
        lead_s = self.px4.get("MC_REF_FF", 0.0) / max(attitude_p, 1e-3)
        return (1.0 + lead_s * s) / (1.0 + s / max(self.px4["MC_REF_W_N"], 0.1)) ** 2

    def _notch(self, frequency: str, width: str, s: Complex) -> Complex:
        hertz = self.px4.get(frequency, 0.0)
        width_hz = self.px4.get(width, _USUAL_WIDTH_HZ[width[:3]])
        if not (hertz > 0.0 and width_hz > 0.0):
            return np.ones_like(s)
        hollow = s * s + (2.0 * np.pi * hertz) ** 2
        return hollow / (hollow + 2.0 * np.pi * width_hz * s)


def changes_between(before: GainSet, after: GainSet) -> dict[str, Change]:
    def value(gains: GainSet, gain: str, axis: int) -> float:
        loop, term = gain.split("/")
        return float(getattr(gains[loop][axis], term))

    return gain_changes(partial(value, before), partial(value, after))


def laplace(hertz: Array) -> Complex:
    return np.asarray(2j * np.pi * hertz, dtype=np.complex128)

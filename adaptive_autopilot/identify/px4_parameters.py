"""Gains under PX4's names and within its ranges, as a QGroundControl parameter file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ..px4.parameter_files import parameter_file_text

_ANY = math.inf
# PX4's parameter: the gain, the axes that share it, and its range in PX4 v1.16.
PARAMETERS = {
    "MPC_XY_P": ("position/p", "xy", 0.0, 2.0),
    "MPC_Z_P": ("position/p", "z", 0.1, 1.5),
    "MPC_XY_VEL_P_ACC": ("velocity/p", "xy", 1.2, 5.0),
    "MPC_XY_VEL_I_ACC": ("velocity/i", "xy", 0.0, 60.0),
    "MPC_XY_VEL_D_ACC": ("velocity/d", "xy", 0.1, 2.0),
    "MPC_Z_VEL_P_ACC": ("velocity/p", "z", 2.0, 15.0),
    "MPC_Z_VEL_I_ACC": ("velocity/i", "z", 0.2, 3.0),
    "MPC_Z_VEL_D_ACC": ("velocity/d", "z", 0.0, 2.0),
    "MC_ROLL_P": ("attitude/p", "x", 0.0, 12.0),
    "MC_PITCH_P": ("attitude/p", "y", 0.0, 12.0),
    "MC_YAW_P": ("attitude/p", "z", 0.0, 5.0),
    "MC_ROLLRATE_P": ("rate/p", "x", 0.01, 0.5),
    "MC_ROLLRATE_I": ("rate/i", "x", 0.0, _ANY),
    "MC_ROLLRATE_D": ("rate/d", "x", 0.0, 0.01),
    "MC_ROLLRATE_FF": ("rate/ff", "x", 0.0, _ANY),
    "MC_PITCHRATE_P": ("rate/p", "y", 0.01, 0.6),
    "MC_PITCHRATE_I": ("rate/i", "y", 0.0, _ANY),
    "MC_PITCHRATE_D": ("rate/d", "y", 0.0, _ANY),
    "MC_PITCHRATE_FF": ("rate/ff", "y", 0.0, _ANY),
    "MC_YAWRATE_P": ("rate/p", "z", 0.0, 0.6),
    "MC_YAWRATE_I": ("rate/i", "z", 0.0, _ANY),
    "MC_YAWRATE_D": ("rate/d", "z", 0.0, _ANY),
    "MC_YAWRATE_FF": ("rate/ff", "z", 0.0, _ANY),
}
_RATE_FACTORS = ("MC_ROLLRATE_K", "MC_PITCHRATE_K", "MC_YAWRATE_K")
_LARGEST_FACTOR = 5.0
_UNEQUAL = 1.25  # x and y that differ by more are worth a remark
GAIN_PARAMETERS = (*PARAMETERS, *_RATE_FACTORS)


def parameters_of(loop: str, axis: int) -> list[str]:
    """Return the names of one loop's P, I and D on one axis, as far as it has them."""
    gains = [f"{loop}/{term}" for term in "pid"]
    return [name for name, row in PARAMETERS.items() if row[0] in gains and "xyz"[axis] in row[1]]


@dataclass
class Change:
    name: str
    before: float
    after: float
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Export:
    changes: list[Change]
    notes: list[str]
    system_id: int
    origin: str
    flown: Mapping[str, float] = field(default_factory=dict)
    """PX4's own gains in the flight, as far as they are known."""

    def rows(self) -> list[list[str]]:
        values = (
            [c.name, f"{c.before:.4g}", f"{c.after:.4g}", "; ".join(c.remarks)]
            for c in self.changes
        )
        return [["parameter", "before", "after", "remark"], *values]

    def params_file(self) -> str:
        values = {change.name: change.after for change in self.changes}
        return parameter_file_text(
            f"Gains from adaptive_autopilot, {self.origin}", self.system_id, values
        )

    def restore_file(self) -> str:
        return parameter_file_text(
            "PX4's gains as they were in the flight", self.system_id, self.flown
        )


def gain_changes(
    before: Callable[[str, int], float], after: Callable[[str, int], float]
) -> dict[str, Change]:
    """Each function takes a `LOOP/TERM` and an axis. `MPC_XY_*` get the mean of x and y."""
    changes = {}
    for name, (gain, axes, _, _) in PARAMETERS.items():
        old, new = ([each(gain, "xyz".index(a)) for a in axes] for each in (before, after))
        changes[name] = Change(name, sum(old) / len(old), sum(new) / len(new))
        if min(new) > 0 and max(new) > _UNEQUAL * min(new):
            changes[name].remarks.append(f"mean of x {new[0]:.3g} and y {new[1]:.3g}")
    return changes


def fit_ranges(changes: dict[str, Change], px4: Mapping[str, float], clamp: bool) -> None:
    """Divide the rate gains by their factors, which start from those in `px4`; an unknown one is
    left alone. What is still out of range is limited, or else only remarked on.
    """
    for name in _RATE_FACTORS:
        if f"{name[:-1]}P" in changes and name in px4:
            changes[name] = _rate_factor(name, changes, px4[name])
    for name in changes.keys() & PARAMETERS.keys():
        change, (low, high) = changes[name], PARAMETERS[name][2:]
        allowed = min(max(change.after, low), high)
        if math.isclose(allowed, change.after, abs_tol=1e-9):
            change.after = allowed
        elif clamp:
            change.remarks.append(f"flew {change.after:.3g}; PX4's limit is {allowed:g}")
            change.after = allowed
        else:
            side = "below PX4's minimum" if change.after < allowed else "above PX4's maximum"
            change.remarks.append(f"{side} of {allowed:g}, so check it before you load it")


def _rate_factor(name: str, changes: dict[str, Change], flown: float) -> Change:
    """Return K, which multiplies P, I and D: as flown, unless they fit only with a larger one."""
    terms = [changes[name[:-1] + term] for term in "PID"]
    needed = max(change.after / PARAMETERS[change.name][3] for change in terms)
    factor = max(flown, min(needed, _LARGEST_FACTOR))
    for change in terms:
        change.before /= flown
        change.after /= factor
    return Change(name, flown, factor, ["keeps P and D within PX4's ranges"] * (factor > flown))

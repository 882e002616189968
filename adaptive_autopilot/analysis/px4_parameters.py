"""Gains under PX4's names and within its ranges, as a QGroundControl parameter file."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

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

    def rows(self) -> list[list[str]]:
        values = (
            [c.name, f"{c.before:.4g}", f"{c.after:.4g}", "; ".join(c.remarks)]
            for c in self.changes
        )
        return [["parameter", "before", "after", ""], *values]

    def params_file(self) -> str:
        """Return the text of a QGroundControl parameter file. Type 9 is a 32-bit float."""
        rows = (f"{self.system_id}\t1\t{c.name}\t{c.after:.6f}\t9\n" for c in self.changes)
        return (
            f"# Gains from adaptive_autopilot, {self.origin}\n#\n"
            "# Stack: PX4 Pro\n# Vehicle: Multi-Rotor\n#\n"
            "# Vehicle-Id Component-Id Name Value Type\n" + "".join(rows)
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


def fit_ranges(changes: dict[str, Change], clamp: bool) -> None:
    """Add the rate factors. What is still out of range is limited, or else only remarked on."""
    changes |= {
        name: _rate_factor(name, changes) for name in _RATE_FACTORS if f"{name[:-1]}P" in changes
    }
    for name in changes.keys() & PARAMETERS.keys():
        change, (low, high) = changes[name], PARAMETERS[name][2:]
        allowed = min(max(change.after, low), high)
        if math.isclose(allowed, change.after, abs_tol=1e-9):
            change.after = allowed
        elif clamp:
            change.remarks.append(f"flew {change.after:.3g}; PX4's limit is {allowed:g}")
            change.after = allowed
        else:
            change.remarks.append(f"beyond PX4's usual {allowed:g}, so QGroundControl will ask")


def _rate_factor(name: str, changes: dict[str, Change]) -> Change:
    """Return K, which multiplies P, I and D: 1, unless they fit their ranges only when divided."""
    terms = [changes[name[:-1] + term] for term in "PID"]
    needed = max(change.after / PARAMETERS[change.name][3] for change in terms)
    factor = min(max(1.0, needed), _LARGEST_FACTOR)
    for change in terms:
        change.after /= factor
    return Change(name, 1.0, factor, ["keeps P and D within PX4's ranges"] * (factor > 1))

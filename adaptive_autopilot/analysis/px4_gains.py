"""Fold a flight's fixed and adaptive gains into PX4's own parameters."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..logs.table import Flight
from ..parameters.tuning import tuning_from
from .flown_settings import flown_settings, was_simulated
from .settling import AXES, final_gains, has_counterpart

_ANY = math.inf
# PX4's parameter: the gain, the axes that share it, and its range in PX4 v1.16.
_PARAMETERS = {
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
GAIN_PARAMETERS = (*_PARAMETERS, *_RATE_FACTORS)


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

    def params_file(self) -> str:
        """Return the text of a QGroundControl parameter file. Type 9 is a 32-bit float."""
        rows = (f"{self.system_id}\t1\t{c.name}\t{c.after:.6f}\t9\n" for c in self.changes)
        return (
            "# Gains learned by adaptive_autopilot\n#\n"
            "# Stack: PX4 Pro\n# Vehicle: Multi-Rotor\n#\n"
            "# Vehicle-Id Component-Id Name Value Type\n" + "".join(rows)
        )


def px4_gains(flight: Flight) -> Export:
    """Return PX4's gains before and after. Whether they deserve trust is for `settling` to say."""
    settings, learned = flown_settings(flight), final_gains(flight)
    level, simulated = settings.text("level"), was_simulated(flight)
    # At this level nothing was learned about a real PX4's inner loops, so its values must stand.
    skipped = ("attitude/", "rate/") if level == "position" and not simulated else ()
    tuning = tuning_from(settings)
    changes: dict[str, Change] = {}
    for name, (gain, axes, _, _) in _PARAMETERS.items():
        if gain.startswith(skipped):
            continue
        loop, term = gain.split("/")
        gains = getattr(getattr(tuning, loop).gains, term)
        fixed = {f"{gain}/{a}": gains[AXES.index(a)] for a in axes}
        totals = [learned[key].value if key in learned else value for key, value in fixed.items()]
        change = Change(name, float(np.mean(list(fixed.values()))), float(np.mean(totals)))
        if min(totals) > 0 and max(totals) > _UNEQUAL * min(totals):
            change.remarks.append(f"mean of x {totals[0]:.3g} and y {totals[1]:.3g}")
        if any(key in learned and learned[key].at_bound for key in fixed):
            change.remarks.append("ended at its adaptive bound")
        changes[name] = change
    if not skipped:
        changes |= {name: _rate_factor(name, changes) for name in _RATE_FACTORS}
    for name in changes.keys() & _PARAMETERS.keys():
        _clamp(changes[name], *_PARAMETERS[name][2:])

    notes = []
    if extra := _without_counterpart(flight):
        notes.append(f"No PX4 counterpart, so not exported: {', '.join(extra)}.")
    if skipped:
        notes.append("At the position level PX4 ran its own attitude and rate gains; they stay.")
    if level != "torque" and not simulated:
        notes.append(
            "The totals assume that the loops on board PX4 flew with the values under 'before'."
        )
    return Export(list(changes.values()), notes, settings.integer("px4.system_id"))


def _rate_factor(name: str, changes: dict[str, Change]) -> Change:
    """Return K, which multiplies P, I and D: 1, unless they fit their ranges only when divided."""
    terms = [changes[name[:-1] + term] for term in "PID"]
    needed = max(change.after / _PARAMETERS[change.name][3] for change in terms)
    factor = min(max(1.0, needed), _LARGEST_FACTOR)
    for change in terms:
        change.after /= factor
    return Change(name, 1.0, factor, ["keeps P and D within PX4's ranges"] * (factor > 1))


def _clamp(change: Change, low: float, high: float) -> None:
    allowed = min(max(change.after, low), high)
    if not math.isclose(allowed, change.after, abs_tol=1e-9):
        change.remarks.append(f"flew {change.after:.3g}; PX4's limit is {allowed:g}")
    change.after = allowed


def _without_counterpart(flight: Flight) -> list[str]:
    used = (
        name.rpartition("/")[0]
        for name, series in flight.gains.items()
        if name.endswith(("/theta", "/total")) and np.nan_to_num(series.values).any()
    )
    return sorted({gain.rpartition("/")[0] for gain in used if not has_counterpart(gain)})

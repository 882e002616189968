"""Fold a flight's fixed and adaptive gains into PX4's own parameters."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..analysis.flown_model import model_of
from ..analysis.flown_settings import flown_settings, knows_px4, was_simulated
from ..analysis.settling import AXES, final_gains, has_counterpart
from ..errors import InputError
from ..logs.table import Flight
from ..parameters.settings import Settings
from ..parameters.tuning import tuning_from
from ..px4.parameter_map import to_settings
from .px4_parameters import GAIN_PARAMETERS, PARAMETERS, Change, Export, fit_ranges, gain_changes
from .step_limit import MAX_STEP
from .tune import Tune, tuning_parameters

__all__ = ["GAIN_PARAMETERS", "UnknownGains", "px4_gains"]

_SAME = 0.01  # as a fraction


class UnknownGains(InputError):
    """The flight does not record which gains PX4 had."""


def px4_gains(flight: Flight, px4: Mapping[str, float] | None = None) -> Export:
    """Return PX4's gains before and after. Whether they deserve trust is for `settling` to say.

    `px4` holds PX4's parameters as they were in the flight.
    """
    settings, learned = flown_settings(flight), final_gains(flight)
    tune = _px4_tune(flight, settings, px4)
    if (aircraft := model_of(flight)) is not None:
        from .from_flight import designed_in_flight  # SciPy is slow to import

        return designed_in_flight(flight, aircraft, tune)
    level, simulated = settings.text("level"), was_simulated(flight)
    # At this level nothing was learned about a real PX4's inner loops, so its values must stand.
    skipped = ("attitude/", "rate/") if level == "position" and not simulated else ()
    tuning = tuning_from(settings)

    def fixed(gain: str, axis: int) -> float:
        loop, term = gain.split("/")
        return float(getattr(getattr(tuning, loop).gains, term)[axis])

    def total(gain: str, axis: int) -> float:
        settled = learned.get(f"{gain}/{AXES[axis]}")
        return fixed(gain, axis) if settled is None else settled.value

    changes = gain_changes(fixed, total)
    for name, (gain, axes, _, _) in PARAMETERS.items():
        if gain.startswith(skipped):
            del changes[name]
        elif any(learned[key].at_bound for a in axes if (key := f"{gain}/{a}") in learned):
            changes[name].remarks.append("limited by the preset's bound, so not a learned value")
    notes = _limit_untried(changes) if level == "rates" and not simulated else []
    fit_ranges(changes, tune.px4, clamp=True)
    if extra := _without_counterpart(flight):
        notes.append(f"No PX4 counterpart, so not exported: {', '.join(extra)}.")
    if skipped:
        notes.append(
            "At the position level PX4 ran its own attitude and rate gains; they are unchanged."
        )
    if level != "torque" and not simulated:
        notes.append(
            "The totals assume that the loops on board PX4 flew with the values under 'before'."
        )
    return Export(
        list(changes.values()),
        notes,
        settings.integer("px4.system_id"),
        "as they ended an adaptive flight",
        tune.flown(),
    )


def _px4_tune(flight: Flight, settings: Settings, px4: Mapping[str, float] | None) -> Tune:
    told = Tune.told(settings)
    if px4 is None:
        if was_simulated(flight) or knows_px4(settings):
            return told
        raise UnknownGains(
            "a bag does not hold PX4's own gains and filters; pass its parameter file, or the "
            "flight's ULog, with --px4-params"
        )
    given = to_settings(px4, "--px4-params", settings.text("px4.release"))
    tune = Tune(Settings(settings.values | given | {"px4.alpha_p": 1.0}), tuning_parameters(px4))
    ours, theirs = ([(g.p, g.i, g.d) for g in each.gains["rate"]] for each in (told, tune))
    if settings.text("level") == "rates" and not np.allclose(ours, theirs, _SAME, 1e-6):
        raise UnknownGains(
            "the flight assumed other rate gains than PX4 had, so what it learned is scaled "
            "wrongly; give the bag and --px4-params to identify, or fly again with --px4-params"
        )
    if missing := [name for name in PARAMETERS if name not in px4 and not name.endswith("_FF")]:
        raise UnknownGains(f"--px4-params lacks {missing[0]}; save all of PX4's parameters")
    return tune


def _limit_untried(changes: dict[str, Change]) -> list[str]:
    """What the companion added to PX4's rate gains went through the link, which passes no fast
    motion. So on board they may rise by one step only, and the other loops follow as far.
    """
    rises = [
        change.after / change.before
        for name, change in changes.items()
        if PARAMETERS[name][0] in ("rate/p", "rate/d") and change.before > 0.0
    ]
    if max(rises, default=1.0) <= MAX_STEP:
        return []
    share = (MAX_STEP - 1.0) / (max(rises) - 1.0)
    for change in changes.values():
        change.after = change.before + share * (change.after - change.before)
    return [
        f"PX4's rate gains may rise by {MAX_STEP:g} times in one step, so every gain goes "
        f"{share:.0%} of the way. Load them, fly again and repeat."
    ]


def _without_counterpart(flight: Flight) -> list[str]:
    used = (
        name.rpartition("/")[0]
        for name, series in flight.gains.items()
        if name.endswith(("/theta", "/total")) and np.nan_to_num(series.values).any()
    )
    return sorted({gain.rpartition("/")[0] for gain in used if not has_counterpart(gain)})

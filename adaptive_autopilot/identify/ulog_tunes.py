"""The tunes that a ULog's vehicle had, one after another."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from pyulog import ULog

from ..parameters.schema import Value
from ..parameters.settings import Settings
from ..px4.parameter_map import to_settings
from .px4_parameters import GAIN_PARAMETERS
from .tune import Tune, tuning_parameters

# A release without the parameter has no such filter, and a gyro filter that nothing names is
# taken for part of the aircraft's lag.
_UNFILTERED: dict[str, Value] = {"filters.yaw_torque_hz": 0.0, "filters.gyro_hz": 0.0}


def logged_tunes(
    log: ULog, path: Path, given: Mapping[str, float] | None
) -> list[tuple[float, Tune]]:
    """Return each tune with the time from which it held. The log's values override `given`."""
    simulated = "SITL" in log.msg_info_dict.get("ver_hw", "")
    fixed: dict[str, Value] = {"filters.gyro_sample_hz": 250.0} if simulated else {}

    def tune(px4: dict[str, float]) -> Tune:
        settings = Settings(_UNFILTERED | to_settings(px4, str(path)) | fixed)
        obstacle = (
            f"{path.name} holds no parameters, so the gains that flew are unknown; pass them, as "
            "they were in that flight, with --px4-params"
        )
        known = px4.keys() & set(GAIN_PARAMETERS)
        return Tune(settings, tuning_parameters(px4), "" if known else obstacle)

    px4 = dict(given or {}) | {k: _as_typed(v) for k, v in log.initial_parameters.items()}
    tunes = [(-np.inf, tune(px4))]
    for stamp_us, name, value in log.changed_parameters:
        px4[name] = _as_typed(value)
        if tuning_parameters({name: px4[name]}).items() - tunes[-1][1].px4.items():
            tunes.append((stamp_us * 1e-6, tune(px4)))
    return tunes


def later_changes(tune: Tune, last: Tune) -> tuple[str, ...]:
    """Return a warning if the vehicle ended the log with other values than this tune's."""
    changed = [f"{k} to {v:g}" for k, v in last.px4.items() if tune.px4.get(k) != v]
    text = (
        f"The log later sets {', '.join(changed)}. That flew too briefly to judge, so the result "
        "builds on the values before it."
    )
    return (text,) if changed else ()


def overridden(log: ULog, given: Mapping[str, float] | None) -> tuple[str, ...]:
    """Return a warning if the user's parameters contradict the log's."""
    names = [
        name
        for name, value in tuning_parameters(given or {}).items()
        if not np.isclose(log.initial_parameters.get(name, value), value)
    ]
    text = f"--px4-params differs from the log in {', '.join(names)}; the log's values are used."
    return (text,) if names else ()


def _as_typed(value: float) -> float:
    return float(str(np.float32(value)))

"""One flight of a sweep. This is all that a worker process imports."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...parameters.schema import TERMS, Value
from ...parameters.settings import Settings
from ...settings.overrides import simulated
from ...settings.resolve import resolve
from ...settings.sources import checked_mission
from ...sim.trace import simulate

Case = dict[str, Value]
Result = dict[str, Any]

P0_SCALE = "p0_scale"
"""Not a parameter: it multiplies all four loops' P0."""
FIGURES = (
    "completed",
    "crashed",
    "duration_s",
    "position_rms_m",
    "position_rms_second_half_m",
    "position_max_m",
    "yaw_rms_deg",
    "rate_rms_rad_s",
    "problem",
)


def case_settings(base: Mapping[str, Value], case: Mapping[str, Value]) -> Settings:
    values = dict(case)
    factor = values.pop(P0_SCALE, None)
    settings = resolve(base, values)
    if isinstance(factor, float):
        names = (f"adaptation.{loop}.p0" for loop in TERMS)
        settings = resolve(base, values, {name: factor * settings.number(name) for name in names})
    return simulated(settings)


def fly_case(base: Mapping[str, Value], case: Case) -> tuple[Case, Result]:
    """A flight that cannot be flown is a result too: it must not cost the others theirs."""
    try:
        settings = case_settings(base, case)
        summary = simulate(checked_mission(settings, simulated=True), settings).summary()
    except Exception as error:
        failed = {"completed": False, "crashed": False, "problem": f"not flown: {error}"}
        return case, dict.fromkeys(FIGURES) | failed
    errors = (event["name"] for event in summary.pop("events") if event["severity"] == "error")
    return case, summary | {"problem": next(errors, "")}

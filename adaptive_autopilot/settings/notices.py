"""What the user should know about the chosen law before a flight."""

from __future__ import annotations

from collections.abc import Mapping
from fnmatch import fnmatchcase

from ..parameters.schema import TERMS, Value
from ..parameters.settings import Settings
from .resolve import preset_values

_FOR_ROBUST = (
    *("leakage_s", "variable_forgetting", "filter_lag", "noise_limit", "rate.bandwidth"),
    *("*.iir", "*.dead_zone", "*.oscillation_*", "*.mask.ff", "*.theta0.d", "*.theta0.ff"),
)
_FOR_AUTO = ("control_penalty", "memory_s", "anti_windup")
_TOO_SLOW = 0.01  # of the preset's P0


def law_notices(given: Mapping[str, Value], real_px4: bool) -> list[str]:
    """`given` holds the user's values. Those that only repeat the preset's are not mentioned."""
    name = Settings(given).text("preset")
    preset, settings = Settings(preset_values(name)), Settings(preset_values(name) | dict(given))
    unused = [
        parameter
        for parameter, value in given.items()
        if value != preset.values[parameter] and is_unused(parameter, settings)
    ]
    notices = [f"under this law, these have no effect: {', '.join(unused)}"] if unused else []
    p0s = (f"adaptation.{loop}.p0" for loop in TERMS)
    slow = [p0 for p0 in p0s if settings.number(p0) < _TOO_SLOW * preset.number(p0)]
    if name == "auto" and slow:
        notices.append(
            f"{', '.join(slow)}: so far below the preset's that RCAC will hardly move these gains; "
            "if they come from an earlier release's parameters.yaml, remove them"
        )
    if real_px4 and _is_unguarded(settings):
        notices.append(
            "nothing bounds the gains of this law, and it has crashed in Gazebo; to fly the "
            "paper's law on PX4, use the preset paper_guarded"
        )
    return notices


def is_unused(parameter: str, settings: Settings) -> bool:
    return any(fnmatchcase(parameter, f"adaptation.{each}") for each in _unused(settings))


def _unused(settings: Settings) -> list[str]:
    """Return patterns for the parameters under `adaptation.` that the law does not read."""
    if not settings.flag("adaptation.model.enabled"):
        unbounded = [loop for loop in TERMS if not _is_bounded(settings, loop)]
        patterns = [
            "model.[!e]*",
            "control_penalty",
            *(f"{loop}.oscillation_*" for loop in unbounded),
        ]
        return patterns + ["noise_limit"] * (len(unbounded) == len(TERMS))
    patterns = ["model.floor", *_FOR_ROBUST]
    if not settings.flag("adaptation.model.rcac"):
        return [*patterns, *_FOR_AUTO, "*.p0", "*.sigma", "*.theta0.i"]
    if settings.text("adaptation.regressors") == "scaled":
        return [*patterns, "*.theta0.i"]
    return [*patterns, *_FOR_AUTO, "*.mask.d"]


def _is_bounded(settings: Settings, loop: str) -> bool:
    return any(settings.vector(f"adaptation.{loop}.gain_max"))


def _is_unguarded(settings: Settings) -> bool:
    adapting = [loop for loop in TERMS if settings.flag(f"adaptation.{loop}.enabled")]
    is_free = settings.flag("adaptation.enabled") and not settings.flag("adaptation.model.enabled")
    return is_free and not all(_is_bounded(settings, loop) for loop in adapting)

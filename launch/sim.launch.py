"""The nodes with the built-in vehicle, on loopback and in a DDS domain of their own."""

from typing import Any

from adaptive_autopilot.launching.actions import (
    Arguments,
    describe,
    launch_settings,
    node_actions,
    setting,
)
from adaptive_autopilot.launching.isolation import isolated_environment
from adaptive_autopilot.settings.overrides import BUILT_IN_DEFAULTS, built_in


def _actions(arguments: Arguments) -> list[Any]:
    settings = launch_settings(arguments, BUILT_IN_DEFAULTS, real_px4=False)
    return node_actions(
        arguments, settings, built_in(settings), isolated_environment(), vehicle=True
    )[1]


def generate_launch_description() -> Any:
    return describe(setting("airframe", "scenario", "seed"), _actions)

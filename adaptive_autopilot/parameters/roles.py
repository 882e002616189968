"""A released import path."""

from ..settings.overrides import BUILT_IN_DEFAULTS, SITL, built_in, real_px4

__all__ = ["BUILT_IN_DEFAULTS", "SITL", "built_in", "real_px4"]

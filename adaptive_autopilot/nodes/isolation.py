"""A released import path."""

from ..launching.isolation import OLD_PROFILE_VARIABLE, PROFILE, isolated_environment

__all__ = ["OLD_PROFILE_VARIABLE", "PROFILE", "isolated_environment"]

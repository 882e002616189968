"""A released import path."""

from ..launching.sitl import px4_build, px4_process

__all__ = ["px4_build", "px4_process"]

"""A released import path."""

from ..supervisor.transitions import TRANSITIONS

__all__ = ["TRANSITIONS"]

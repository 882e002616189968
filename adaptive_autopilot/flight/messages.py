"""A released import path."""

from ..messages import Adaptation, Phase

__all__ = ["Adaptation", "Phase"]

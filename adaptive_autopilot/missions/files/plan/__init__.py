"""QGroundControl's `.plan` files."""

from .reader import read_plan

__all__ = ["read_plan"]

"""A released import path."""

from ..launching.actions import Arguments, describe, launch_settings, node_actions, setting
from ..launching.actions import delayed_stop as shielded

__all__ = ["Arguments", "describe", "launch_settings", "node_actions", "setting", "shielded"]

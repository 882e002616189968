"""Puts defaults, presets, airframes, PX4's parameters and the user's flags together."""

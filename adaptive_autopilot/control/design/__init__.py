"""Stability margins, gains from a model, and the limit on one step."""

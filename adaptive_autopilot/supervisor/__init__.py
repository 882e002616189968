"""The mission node's logic: readiness, take-off, landing, limits and hand-over."""

"""PX4's four loops, the thrust model, limits and allocation."""

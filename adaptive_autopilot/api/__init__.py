"""The names that the package exports. Import them from `adaptive_autopilot`."""

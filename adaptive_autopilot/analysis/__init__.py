"""Metrics, the report, gain export and sweeps."""

"""Many simulated flights: running them in parallel, sweeping parameters, and tuning."""

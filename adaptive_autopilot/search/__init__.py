"""Many simulated flights: the search for harm, sweeps, and the tuning of hyperparameters."""

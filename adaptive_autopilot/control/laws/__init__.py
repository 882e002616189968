"""One class for each adaptive law, and the tuner."""

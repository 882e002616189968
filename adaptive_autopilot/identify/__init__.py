"""From logs to a model of the aircraft, and from the model to gains for PX4."""

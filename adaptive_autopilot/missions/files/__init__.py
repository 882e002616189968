"""Mission files: this package's YAML, and QGroundControl's plans."""

"""The built-in vehicle: airframes, physics, disturbances and a stand-in for PX4."""

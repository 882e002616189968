"""What to fly: waypoints, their place on the field, the geofence and the trajectory."""

# The pilot selects offboard in a hover. It holds position there, and never takes off or lands by
# itself. The waypoint only gives the least height.
format_version: 1
frame: ned
waypoints:
  - [0, 0, -1.5]

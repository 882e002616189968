# A circuit with turns and climbs, like the paper's, that stops at each waypoint.
format_version: 1
frame: ned
waypoints:
  - position: [0, 0, -3]
  - position: [10, 0, -4]
  - position: [16, 7, -6]
  - position: [11, 14, -6]
  - position: [2, 14, -4]
  - position: [-5, 7, -4]
  - position: [0, 0, -3]

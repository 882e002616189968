# The probing flight. The loops probe for 32 s from its start; the small moves show the drag.
format_version: 1
frame: ned
radius_m: 5
waypoints:
  - {position: [0, 0, -3], hold_s: 7}
  - [0.9, 0, -3]
  - [0, 0, -3]
  - [0, 0.9, -3]
  - [0, 0, -3]
  - [-0.9, 0, -3]
  - {position: [0, 0, -3], hold_s: 3}

# Twenty seconds at 3 m.
format_version: 1
frame: ned
waypoints:
  - position: [0, 0, -3]
    hold_s: 20

frame: ned
waypoints: [[0, 0, -2], [5, 2, -2]]

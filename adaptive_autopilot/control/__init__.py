"""RCAC and the four loops. Knows no ROS, files or clock."""

"""Missions, trajectories, the supervisor and the loops' flight logic. Knows no ROS."""

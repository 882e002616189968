"""The rclpy shells and the table of nodes that launch files and `fly` both read."""

"""The five rclpy shells and what they share."""

"""Thin nodes, message conversion and markers: the only place that imports rclpy."""

"""What lies ahead of each robot, against its limits."""

"""A mission in progress, as plain state machines: no ROS, and no clock of their own."""

"""The planner's side of a mission, with no ROS, clock or thread. Start at `controller`."""

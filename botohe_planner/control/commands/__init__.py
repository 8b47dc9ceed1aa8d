"""The operator's orders, and what the planner does by itself."""

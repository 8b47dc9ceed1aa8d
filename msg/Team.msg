# The planner's robots, for the nodes that drive them: the map's or the team file's, and the spares.

std_msgs/Header header  # In the map's frame.
Robot[] robots          # With their starts and ends spelled out.
bool has_positions      # The map has them.
float64 floor_plan_yaw  # Radians by which the origin of its occupancy map is turned, if it has one.

# For a simulator: how the planner's map differs from the published one.
string delivery
MapNode[] added_nodes
MapArc[] added_arcs

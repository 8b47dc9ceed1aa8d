# A mission: the map, and the team on it.

std_msgs/Header header  # An empty frame_id means "map".
string base
MapNode[] nodes
MapArc[] arcs
Robot[] robots          # If empty, the planner's "robots" parameter gives their number.

string name
bool repeat_arcs        # A robot may use an arc more than once.
string[] notes          # What was assumed or repaired when the map was read.

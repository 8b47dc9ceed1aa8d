# A node of a trail, and the arc that leads to it.

string node
geometry_msgs/Pose pose  # Faces the node's own yaw, or else the next waypoint.
float64 dwell            # Seconds to wait here.

string source            # Where the arc comes from. Empty for the first node of a trail.
float64 survival 1       # This robot's chance of getting across the arc.
float64 length           # Metres.
bool changes_floor
bool closed              # Do not enter the arc: hold at its source.

# One robot's part in a mission, as the planner knows it.

string robot
string state             # One of RobotState's, or "unknown" before its first report.
bool in_contact
bool acknowledged        # It follows the latest order.
string command           # That order: follow, hold or stop.
string node              # The last node that it reached.
string next_node         # The node that it is heading to, if it is on an arc.
string[] remaining       # The trail from "node" on.
uint32 arcs_done
uint32 arcs_total
float64 distance         # Metres driven, counting whole arcs.
float64 survival         # Its chance of getting to its end from here.
bool has_pose
geometry_msgs/Pose pose
string detail

# What one robot is to do. docs/protocol.md has the protocol.

string FOLLOW="follow"  # Drive the trail.
string HOLD="hold"      # Stand still, and keep the trail.
string STOP="stop"      # Stand still, and forget the trail.

string CONTINUE="continue"
string RETURN="return"

std_msgs/Header header
string mission_id       # New for each flight. Empty in a preview, and once it is over.
uint64 dispatch         # Rises with every order. Act only on one higher than the last.
string command          # FOLLOW, HOLD or STOP.
string plan_id
string robot
string[] nodes
Waypoint[] waypoints    # One for each node.
float64 survival        # The chance of getting to the last node.

bool has_positions      # If not, the waypoints' poses mean nothing.
uint32 offset           # How many arcs the robot has driven in this mission before nodes[0].
bool on_arc             # The robot may already be on its way from nodes[0] to nodes[1].
float64 start_delay     # Seconds to wait before setting off.
bool has_park
geometry_msgs/Pose park # Where to stand instead of on the last node, if has_park.

string on_link_loss     # CONTINUE (also if empty), HOLD or RETURN.
float64 link_timeout    # Seconds without a heartbeat that mean a lost link. 0 means never.
Waypoint[] ways_home    # For RETURN: at a node, take the waypoint whose source it is.

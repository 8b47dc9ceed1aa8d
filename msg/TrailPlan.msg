# An order: what one robot is to do. docs/protocol.md has the rules.

string FOLLOW="follow"  # Drive the waypoints, and do their actions.
string HOLD="hold"      # Stand still. Work, a reload or a recharge that has begun goes on.
string STOP="stop"      # Stand still, and end every action.

string CONTINUE="continue"
string RETURN="return"

std_msgs/Header header
string robot
string command
string mission_id        # New for each mission. Empty in a preview, and once it is over.
string planner_id        # New for each start of the planner.
uint64 dispatch          # Rises with each order of that start.
float64 seconds          # The mission's time when this was sent.
string plan_id
string confirmed         # The id of a reload or a recharge that the operator says is done.

# The rest is only for FOLLOW.
string start_id          # The start of the robot's process that may follow it.
uint64 facts_known       # The last of that start's facts that the planner had taken.
string[] nodes
Waypoint[] waypoints     # One for each node.
bool has_positions       # If not, the waypoints' poses mean nothing.
float64 survival         # The chance of getting through the trail and its work.
uint32 sequence 1        # The number of waypoints[0] in this mission. Each next one is one higher.
int64 released -1        # The number of the last waypoint that it may drive to. -1 means all.
bool on_arc              # The robot is between the first two waypoints.
bool turn_back           # It came from the second, and is to back out of the arc to there.
bool closed_behind       # A closed area is behind it on that arc, so it must not back out.
bool has_park
geometry_msgs/Pose park  # Where to stand instead of on the last node, if has_park.

float64 capacity         # What a reload gives it,
float64 load             # and what it has on board, by the planner's account.

string home              # Where the ways home lead.
WayHome[] ways_home      # From each node of the trail, and of those ways, but for home.
string[] chargers        # Where it may recharge by itself,
string[] shared_chargers # and where it has to wait for an order first.
WayHome[] ways_to_charger  # Like ways_home, but to the nearest of those.
Waypoint[] ways_back     # The arcs of those ways in reverse, where it may come back by itself.
Limits limits
string on_link_loss      # CONTINUE (also if empty), HOLD or RETURN.
float64 link_timeout     # Seconds without a receipt that mean a lost link. 0 means never.

# Only in a TeamPlan and in SubmitPlan: rising indices into the nodes, as in a front file.
uint32[] waits
float64[] wait_seconds   # One for each of the waits.
uint32[] reloads
uint32[] recharges

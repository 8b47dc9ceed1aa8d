# Something that has happened to a robot. It is in every report until a receipt covers it.

string DEPARTED="departed"        # It has begun to drive: from a node, after a stop, or back.
string STOPPED="stopped"          # It has stopped on an arc.
string ARRIVED="arrived"
string BEGAN="began"              # An action.
string ENDED="ended"
string SHORTENED="shortened"      # It leaves out the work at its node, and any loop that way lacks.
string TURNED_HOME="turned_home"  # By itself.
string DIVERTED="diverted"        # By itself, to a charger and back to its node, to go on from there.
string BLOCKED="blocked"          # The way is at fault. This closes the arc for every robot.
string FAILED="failed"            # The robot is at fault, and cannot drive.
string LOST="lost"

string DONE="done"                # The outcomes of an action are this, FAILED, and the next two.
string MISSED="missed"
string CANCELLED="cancelled"

uint64 number            # From 1, for each start of the robot's process.
string kind
float64 seconds          # By the mission's clock.
uint64 dispatch          # The order that it had then.
Place place              # Where this left it.
bool has_pose
geometry_msgs/Pose pose
float64 battery -1       # As in RobotState.
float64 dose -1
string detail            # For the operator: what is wrong, or what a task has found.

# Of an action. When it has ended, dispatch, place and pose are those of its beginning.
WaypointAction action
float64 began
string outcome
string file              # The name of a file that a task has made.

# Of a shortened trail, a diversion or a turn for home.
string reason            # NO_LINK, TIME, DOSE or BATTERY of RobotState.
string[] way             # The nodes, from place.node on.
int32 recharge_at -1     # The index of the way at which it will recharge. -1 means nowhere.
                         # Of an arrival, 0 says that it is to recharge at that node.

# Where a robot is in its trail. Send it on every change, and at least once a second.

string IDLE="idle"
string MOVING="moving"
string HOLDING="holding"
string FINISHED="finished"
string BLOCKED="blocked"
string LOST="lost"

std_msgs/Header header   # The stamp puts reports in order.
string robot
string mission_id
uint64 dispatch          # The order that it follows. 0 before the first.
uint32 index             # The last node that it reached, in that order's nodes.
string state
geometry_msgs/Pose pose

bool has_pose
bool on_arc              # It has left that node for the next. Implied by MOVING.
string node              # The id of the last node reached, if it knows one.
string[] retreat         # If it has turned onto ways_home: the nodes that replace the order's.
uint64 refused           # The latest order that it would not take, or 0.
string detail            # Why it refused, holds or is blocked.

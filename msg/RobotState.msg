# A report: how a robot stands, and what has happened. Send it on every change, and every second.

string IDLE="idle"
string MOVING="moving"
string HOLDING="holding"
string FINISHED="finished"
string BLOCKED="blocked"
string LOST="lost"

# Why it stands; BLOCKED is a reason too.
string HELD="held"              # Its order is HOLD or STOP.
string WAITING="waiting"        # It does a WAIT, or is early for an action.
string WORKING="working"
string RELOADING="reloading"
string RECHARGING="recharging"
string CHARGER="charger"        # Its recharge is not released.
string UNRELEASED="unreleased"
string FLOOR="floor"            # The next arc changes floor, and it needs to be taken there.
string NO_LINK="no_link"
string FAULT="fault"

# Why it refuses the order, and so stands.
string NOT_MINE="not_mine"      # The order is for another start_id.
string OUTDATED="outdated"      # It does not fit what has happened since.
string TOO_FAR="too_far"        # The robot is not where it begins.
string NOT_READY="not_ready"

# Why it has turned home; NO_LINK is such a reason too.
string TIME="time"
string DOSE="dose"
string BATTERY="battery"

std_msgs/Header header
string robot
string start_id          # New for each start of its process.
uint64 number            # Rises with each report of that start.
string state
string reason
string detail            # The reason in its own words, for the operator.

string mission_id        # These three are of the latest order that it has heard.
string planner_id
uint64 dispatch
float64 seconds          # The mission's time by its clock.

Place place
bool has_pose
geometry_msgs/Pose pose
float64 battery -1       # From 0 to 1. -1 means that it is not measured.
float64 dose -1          # A dosimeter's running total in mSv, of which only the rise counts.
Fact[] facts             # All that no receipt has covered, the oldest first.

string not_ready         # Why it could not set off now, if it could not.
string unconfirmed_stop  # Why it may be moving, although it should stand still.
string driver            # The node, host and process that drives it.
float64 time_scale       # How much faster than the clock a simulated robot is. 0 for a real one.

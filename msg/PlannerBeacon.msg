# A planner's sign of life. Unlike planner_heartbeat, it says who is speaking, and to whom.

std_msgs/Header header
string planner       # Its node, host and process.
float64 started      # When it started, in seconds since 1970.
bool in_charge       # It has heard of no planner before it, and commands the robots.
bool has_mission

# A robot is in contact only if it is listed here, and has heard this very order.
string[] robots
uint64[] dispatches

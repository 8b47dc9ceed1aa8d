# From a node that drives robots, such as a bridge. Send it on every change, and every second.

std_msgs/Header header
string driver    # Its node, host and process.
float64 started  # When it started, in seconds since 1970.
bool simulated
RobotHealth[] robots

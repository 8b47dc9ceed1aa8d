# A planner's sign of life, for the robots and for a second planner.

std_msgs/Header header
string planner       # Its node, host and process.
string planner_id    # New for each start.
bool in_charge       # It has heard of no planner before it, and commands the robots.

string mission_id    # Of the mission that is open, if any,
float64 seconds      # and that mission's time.
Receipt[] receipts

# Which robots a node such as a bridge wants to drive. Send it on every change, and every second.

std_msgs/Header header
string driver      # Its node, host and process.
string driver_id   # New for each start.
string[] waiting   # It is still listening for another driver of these.
string[] driving
string[] yielded   # Another driver has these, so it never commands them.

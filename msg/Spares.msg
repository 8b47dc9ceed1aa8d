# The robots that the operator has added to the map's own.

std_msgs/Header header
Robot[] robots

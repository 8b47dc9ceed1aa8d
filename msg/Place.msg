# Where a robot is on the graph.

string node      # The last node that it reached, if it knows one.
uint32 sequence  # The number of that waypoint. 0 until it has taken a trail in this mission.
string heading   # The far end of the arc that it is on, if it is on one.
bool backing     # It has turned round on that arc, and is going back to "node".

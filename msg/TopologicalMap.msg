# A mission: the map, and the team on it. docs/missions.md explains each key.

string ARRIVAL="arrival"  # A finding counts when it is made.
string RADIO="radio"      # It counts when its robot is next at a radio node, or at its end.

std_msgs/Header header    # An empty frame_id means "map".
string base
MapNode[] nodes
MapArc[] arcs
Robot[] robots            # If empty, the planner's "robots" parameter gives their number.

string name
bool repeat_arcs          # A robot may use an arc more than once.
string[] notes            # What was assumed or repaired when the map was read.

float64 deadline -1       # Every robot has finished after so many seconds. -1 means no limit.
string delivery           # ARRIVAL or RADIO. Empty means ARRIVAL.

# The floor plan, hazard fields and zones that pictures show beneath the map, packed as under the
# key "backdrop" of a mission file. It changes no plan, and may be empty.
string backdrop

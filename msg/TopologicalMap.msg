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
# key "backdrop" of a mission file. It changes no plan, and may be empty. Its keep-outs hold for
# Nav2 and for added targets.
string backdrop

# Where the map lies on the earth, if has_origin. It changes no plan.
bool has_origin
float64 origin_lon        # Of the map's (0, 0), in degrees of WGS 84.
float64 origin_lat
float64 origin_yaw        # Radians from east, anticlockwise, to the map's x axis.

# The wind, which only robots with an altitude feel.
float64 wind_speed        # Metres a second.
float64 wind_from         # The compass degrees that it blows from.

SharedHazard[] shared_hazards

# What the planner is doing.

string COMPILING="compiling"
string WAITING_FOR_MAP="waiting_for_map"
string SEARCHING="searching"
string READY="ready"
string INVALID_MAP="invalid_map"
string ERROR="error"

std_msgs/Header header
string state
string message
string[] problems  # Every cause of INVALID_MAP or ERROR.
string[] warnings

string map_name
string map_id
float64 search_seconds
uint64 iterations
uint32 plans
float64 area

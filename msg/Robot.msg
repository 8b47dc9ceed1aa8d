# A member of the team. Only the name is needed.

string name             # Valid in a topic: a letter, then letters, digits and underscores.

string start            # Empty means the base.
string end              # Empty means the base.
bool end_anywhere
float64 range -1        # The longest trail in metres. -1 means no limit.
float64 min_survival
float64 risk_factor 1   # The robot gets across an arc with its survival to this power.
string[] capabilities

bool has_park
float64[3] park         # x, y and yaw of where it stands when it has finished, if has_park.

float64 speed 1         # Metres a second.
float64 endurance -1    # The longest trail in seconds. -1 means no limit.
float64 max_dose -1     # The dose that it may take. -1 means no limit.
float64 value 1         # What it is worth beside the others.

float64 recharge_time -1  # Seconds for a full charge or a swap. -1 means that it never recharges.
float64 capacity          # What it carries.
float64 reload_time       # Seconds to fill up.
float64 reserve           # The share of its endurance, range and max_dose that plans leave unused.
float64 altitude -1       # Metres above its start at which it flies. -1 means that it does not.

# For a robot that does not start afresh:
float64 start_time      # The mission's time in seconds when it sets off.
float64 start_dose      # The dose that it has by then.
string[] carries        # The nodes whose findings it has by then, and has yet to send.
bool under_way          # It has set off already, so a wait at its start is a wait like any other.
float64 used_endurance  # What is gone by then of its endurance,
float64 used_range      # of its range,
float64 used_capacity   # and of its load.

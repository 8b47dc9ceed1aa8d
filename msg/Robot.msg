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

# For a robot that does not start afresh:
float64 start_time      # The mission's time in seconds when it sets off.
float64 start_dose      # The dose that it has by then.
string[] carries        # The nodes whose findings it has by then, and has yet to send.

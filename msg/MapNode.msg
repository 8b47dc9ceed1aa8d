# A place on the map.

int32 ANY_NUMBER=-1

string id
geometry_msgs/Point position  # Metres. A map whose positions are all zero has none.
float64 reward

bool must_visit               # Every plan sends a robot here.
string[] needs                # Capabilities that a robot needs to collect the reward.

bool has_yaw
float64 yaw                   # Radians. The way to face here, if has_yaw.
float64 dwell                 # Seconds to wait here.
string floor                  # The name of the floor, on maps with several.

string task                   # What a robot has to do here to collect the reward, if anything.
float64 opens                 # Work begins no sooner, in seconds of the mission's time.
float64 closes -1             # Work begins no later. -1 means no limit.
float64 half_life -1          # Seconds in which the reward halves. -1 means that it keeps.
bool radio                    # Findings can be sent from here.
float64 risk_per_second       # A robot is spared for t seconds with exp(-risk_per_second * t).
float64 dose_rate             # Dose an hour, in the unit of the robots' max_dose.

int32 charger                 # How many robots can recharge here at once, or ANY_NUMBER.
bool depot                    # Robots can reload here.
float64 demand                # What the work here uses of a robot's load.

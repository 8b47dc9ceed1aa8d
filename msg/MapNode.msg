# A place on the map.

string id
geometry_msgs/Point position  # Metres. A map whose positions are all zero has none.
float64 reward

bool must_visit               # Every plan sends a robot here.
string[] needs                # Capabilities that a robot needs to collect the reward.

bool has_yaw
float64 yaw                   # Radians. The way to face here, if has_yaw.
float64 dwell                 # Seconds to wait here.
string floor                  # The name of the floor, on maps with several.

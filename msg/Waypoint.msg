# A node of a trail with what to do there, and the arc that leads to it.

string node
geometry_msgs/Pose pose  # Faces the node's own yaw, or else the next waypoint.
float64 dwell            # The seconds that its actions should take. See also SubmitPlan.
WaypointAction[] actions # To be done in this order, on arriving.
float64 worth            # The reward of a target that the robot is sent for, or 1e9 more if it is required.
bool radio               # Findings go by radio, and the robot is expected to be heard here.
float64 dose_rate        # The map's, an hour.

string source            # Where the arc comes from. Empty for the first node of a trail.
float64 survival 1       # This robot's chance of getting across the arc.
float64 length           # Metres.
float64 seconds          # How long the arc should take this robot.
float64 delay            # The part of that which is spent at a door or in a lift.
float64 arc_dose_rate
bool changes_floor

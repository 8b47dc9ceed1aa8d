# A passage in one direction. A two-way passage is two arcs.

string source
string target
float64 survival         # The chance of getting across, in (0, 1].

float64 length -1        # Metres. -1 means the straight line.
string[] needs           # Capabilities that a robot needs to pass.

bool single_lane         # It is too narrow for two robots to pass each other.
float64 speed_limit -1   # Metres a second. -1 means no limit.
float64 risk_per_second  # A robot is spared for t seconds with exp(-risk_per_second * t).
float64 dose_rate        # Dose an hour, in the unit of the robots' max_dose.
float64 delay            # Seconds that a door or a lift adds.

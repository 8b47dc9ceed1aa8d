# A passage in one direction. A two-way passage is two arcs.

string source
string target
float64 survival   # The chance of getting across, in (0, 1].

float64 length -1  # Metres. -1 means the straight line.
string[] needs     # Capabilities that a robot needs to pass.

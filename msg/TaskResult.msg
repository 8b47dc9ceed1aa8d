# How one try at a task has ended.

string mission_id
string node
uint64 dispatch  # The order that the robot followed then.
bool succeeded
string note      # What was found, or why it failed.
string file

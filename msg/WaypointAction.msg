# Something to do at a waypoint.

string WAIT="wait"          # Stand for the duration.
string WORK="work"          # The same, for a reward. A hold does not interrupt it.
string TASK="task"          # Do the task, for however long that takes.
string RELOAD="reload"      # Fill up. This and RECHARGE take however long they take, and go on
string RECHARGE="recharge"  # through a hold.

string id                   # A robot does each id once in a mission, unless it was cancelled.
string kind
float64 duration            # Seconds.
float64 opens               # It begins no sooner than this time of the mission,
float64 closes -1           # and is missed if the robot gets there later. -1 means never.
string task
float64 demand              # What work or a task uses of the load. Without that, it is missed.
bool released true          # If not, the charger may be taken: wait for an order that releases it.

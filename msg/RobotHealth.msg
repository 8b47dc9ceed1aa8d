# What RobotState cannot say about a robot. Each text is a reason, and empty when all is well.

string WAITING="waiting"  # Its driver is still listening for another one.
string DRIVING="driving"
string YIELDED="yielded"  # Another driver has it, so this one never commands it.

string robot
string claim "driving"
uint64 dispatch           # The order that it follows.
string not_ready          # Why it could not set off now.
string fault              # Why it has given its leg up, although the way is not blocked.
string unconfirmed_stop   # Why it may be moving, although it should stand still.

# The best trade-offs found so far, in order of rising reward. Without plans, there is no front.

std_msgs/Header header
PlanSummary[] plans
float64 area            # The area indicator of these plans, from 0 to 1.
bool finished           # The search has ended, so this front will not change.

string knee             # The id of the plan at the knee.
string map_id           # The hash of the mission that was searched.
bool proposal           # These are plans for the rest of a mission that is under way.
float64 search_seconds

# The mission under way, or the last one.

string IDLE="idle"
string RUNNING="running"
string PAUSED="paused"
string FINISHED="finished"
string ABORTED="aborted"

std_msgs/Header header
string mission_id
string plan_id
string phase

float64 reward_collected
string[] visited            # Nodes reached by a robot that can collect them.
float64 expected_reward     # Collected, plus what the trails should still bring.
float64 expected_survivors  # Given the losses and the progress so far.
float64 planned_reward      # What the first plan promised.
float64 planned_survivors

RobotProgress[] robots
string[] unacknowledged     # Robots that have not confirmed their latest order.
ArcName[] closed_arcs
ArcName[] flagged_arcs      # Where robots were lost.
string[] warnings

SharedHazard[] shared_hazards  # Without their arcs, and with the chances that this mission has shown.

# The way home from the node waypoint.source.

Waypoint waypoint   # The next waypoint on it, from which the way of the same choice goes on.
float64 seconds     # What all of the way takes, by the map.
float64 length
float64 dose
float64 delay       # The parts of the seconds and of the dose that doors and lifts account for.
float64 delay_dose
bool released true  # If not, the arc enters a single lane: wait for an order.
bool may_wait true  # Whether robots can pass each other at the node, and are heard there.
uint8 choice        # 0 is the way to prefer. Others are quicker or cooler, for when that does not fit.

# What a beacon says to one robot.

string robot
uint64 dispatch      # Its latest order. It is in contact only if it has heard that one.
string start_id
uint64 facts_stored  # That start may forget its facts up to this number.

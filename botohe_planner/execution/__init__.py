"""The robot's side: the protocol, the follower that speaks it, and a simulated robot."""

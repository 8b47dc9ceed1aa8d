"""The robots' side: the simulator and the Nav2 bridge."""

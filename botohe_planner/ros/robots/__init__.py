"""The robots' side: the simulator, the Nav2 bridge, and a node for any other robot."""

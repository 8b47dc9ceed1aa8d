"""The live console: its page, its server, and what it keeps for every browser. No ROS."""

"""The live console: its page, its server, and the feed between them. No ROS."""

"""From what a team has measured to a map: graphs from occupancy, and fields of risk and dose."""

"""The snapshot and its alerts."""

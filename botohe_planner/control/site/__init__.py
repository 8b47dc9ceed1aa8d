"""The map with the operator's edits, and the ways across it."""

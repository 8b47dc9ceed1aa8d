"""Targets, hazards, readings and rewards, from files of their own, laid over any map."""

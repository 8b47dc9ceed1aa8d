"""Choosing a plan, and what its risks are beyond the mean."""

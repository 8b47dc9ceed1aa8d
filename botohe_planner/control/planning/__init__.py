"""Searches, proposals, and the dispatch of a plan."""

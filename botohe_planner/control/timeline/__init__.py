"""The one story of a mission, folded from the records of its journal."""

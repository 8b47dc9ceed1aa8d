"""Single lanes: who has one, who is next, and how long they wait."""

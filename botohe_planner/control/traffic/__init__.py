"""Single lanes and shared chargers: who has one, who is next, and how long they wait."""

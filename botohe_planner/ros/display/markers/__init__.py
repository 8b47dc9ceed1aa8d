"""What RViz shows, as a few list markers however large the map."""

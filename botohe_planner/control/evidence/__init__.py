"""What journals teach of the map."""

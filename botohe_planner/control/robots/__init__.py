"""What robots report, and the orders that they are due."""

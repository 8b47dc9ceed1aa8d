"""What every algorithm shares: compiling, the graph as arrays, the archive and the threads."""

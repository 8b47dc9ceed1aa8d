"""One plan for other tools: a file for each format, over the flights of `flights`."""

"""The pages: the report and the console, on one map and one chart."""

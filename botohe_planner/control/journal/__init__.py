"""The journal's files, and reading them back: after a restart, and from earlier formats."""

"""Readers of other tools' route graphs. Each returns a `Draft`, which may still be untidy."""

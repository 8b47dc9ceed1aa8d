"""The default search: an ant colony with local search over stops. See docs/method.md."""

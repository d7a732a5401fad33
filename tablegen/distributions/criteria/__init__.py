"""The catalogue of statistics and the rejection rules. See docs/methods.md."""

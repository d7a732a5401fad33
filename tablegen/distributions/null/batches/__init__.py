"""Null distributions for many cells of a table at once. See docs/methods/batches.md."""

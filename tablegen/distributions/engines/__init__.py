"""The engines, or methods of computation, and the ordered table that chooses among them. See docs/methods.md."""

"""Laws under an alternative. See docs/methods.md."""

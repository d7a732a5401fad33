"""Planned studies: their effects, and the searches for a size or an effect that reaches a power."""

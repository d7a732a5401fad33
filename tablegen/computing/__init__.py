"""Evaluate cells, round them, and lay them out."""

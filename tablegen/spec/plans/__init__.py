"""This package reads planned studies from a spec: their designs, their hypotheses and their effects."""

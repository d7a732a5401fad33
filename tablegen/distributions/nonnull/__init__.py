"""This package computes distributions under an alternative hypothesis, and hence power. See docs/methods.md."""

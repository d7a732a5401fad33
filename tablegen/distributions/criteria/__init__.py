"""This package holds the catalogue of test statistics and their rejection rules. See docs/methods.md."""

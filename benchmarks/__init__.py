"""Measurements: `make bench` for speed and `make sweep` for accuracy. Each prints a Markdown table."""

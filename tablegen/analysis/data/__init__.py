"""This package reads a data file into each subject's measurements and group labels, and records what it left out."""

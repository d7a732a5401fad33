"""From a data file to the roots of a test."""

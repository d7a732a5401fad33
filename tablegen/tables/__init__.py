"""This package makes a table of critical values, p-values, power or sample sizes from a spec."""

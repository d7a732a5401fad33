"""The first job: making a table of critical values, p-values, power or sample sizes from a spec."""

"""The sampling distributions of the test statistics, with an error estimate for every value."""

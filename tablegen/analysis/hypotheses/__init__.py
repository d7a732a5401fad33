"""A sample and the options become the hypotheses to test, each with its observed roots."""

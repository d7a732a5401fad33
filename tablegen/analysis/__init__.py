"""The third job: analysing a data set, from its file to a report."""

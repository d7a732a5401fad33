"""This package analyses a data set, from its file to a report."""

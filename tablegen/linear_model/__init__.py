"""This package forms the linear hypothesis CBU = 0, from the data for a test and from the planned means for a plan."""

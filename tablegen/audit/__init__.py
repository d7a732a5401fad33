"""This package checks a published table against computed values, cell by cell."""

"""This package compares the numbers of a printed table with computed values, and applies the table's errata."""

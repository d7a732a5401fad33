"""This package computes the numbers that a spec asks for, and rounds each to its reliable digits."""

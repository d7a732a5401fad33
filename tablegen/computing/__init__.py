"""This package computes cells and rounds them into rows, for all three jobs."""

"""Printed tables, their errata, and the comparison with computed values."""

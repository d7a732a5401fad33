"""Quadrature, Pfaffians, transform inversion and root finding. Knows no statistics."""

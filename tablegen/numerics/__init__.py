"""Quadrature, Pfaffians, transform inversion, root finding and error control. This package knows no statistics.

See docs/methods/error-control.md.
"""

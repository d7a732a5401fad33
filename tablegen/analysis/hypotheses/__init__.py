"""This package turns the data and the user's options into hypotheses to test, each with its eigenvalues of HE⁻¹."""

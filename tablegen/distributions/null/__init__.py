"""Null distributions of the roots of HE⁻¹, and of the statistics that are formed from them. See docs/methods.md."""

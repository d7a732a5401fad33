"""Every method at seeded random points of its domain, against a second method or an identity."""

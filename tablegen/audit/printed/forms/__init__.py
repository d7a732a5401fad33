"""Each form of printed table has one reader here."""

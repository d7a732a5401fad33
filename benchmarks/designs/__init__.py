"""Random designs, from the data file to the roots: against R's car, against invariances, and plans against tests."""

"""Each module here splits a printed table in one file format into lines of cells, without interpreting them."""

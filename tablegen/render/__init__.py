"""This package presents tables and comparisons as text, files and figures. The module `formats` lists the formats."""

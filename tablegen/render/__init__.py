"""Tables and comparisons as text, files and figures. A new format is one module and one entry in `formats`."""

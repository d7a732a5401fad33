"""This package reads a table as it was printed, and gives each number with the parameter values that it is for.

`forms` turns the file into a grid of cells. Everything after that is the same for all forms: `line_roles` sorts the
lines, `column_layout` and `column_meanings` say what each column holds, `body` reads the rows, and `entry_scales` says
what the numbers are.
"""

"""This package reads text files, workbooks and statistical files: data sets, printed tables and lists of errata."""

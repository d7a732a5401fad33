"""This package reads a spec, from YAML text or flags, into checked cells."""

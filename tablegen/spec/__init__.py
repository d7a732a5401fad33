"""From YAML text to checked cells."""

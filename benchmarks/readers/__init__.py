"""Other programs write random tables of ours, and `tablegen diff` must read each of them unedited."""

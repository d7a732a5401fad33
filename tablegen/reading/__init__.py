"""Files as people save them. One reader serves data, references and errata."""

"""This package reads files as people save them. One reader serves data, references and errata."""

"""Programs that the Makefile runs to write the errata, the audit, the book and the table of keys."""

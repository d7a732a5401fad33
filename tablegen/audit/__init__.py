"""The second job: checking a printed table against computed values, cell by cell."""

"""The audit of the five papers: causes, confirmations and the page of results. Run by the Makefile."""

"""The results of `test` as a report: several small tables, sentences for a results section, and plots."""

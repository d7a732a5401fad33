"""A data file becomes a sample: numbers and labels for each subject, with an account of what was left out."""

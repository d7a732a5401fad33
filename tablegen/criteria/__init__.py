"""The catalogue of statistics and the rejection rules."""

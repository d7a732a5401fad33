"""Each module here reads one form of table into a grid of cells. None of them knows what a heading means."""

"""Tables as they are printed and pasted → their numbers, each with the words that place it."""

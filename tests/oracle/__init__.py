"""Second methods. They share no code with tablegen, and a test keeps them from importing it."""

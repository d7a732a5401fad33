"""The engines: each is declared once, and one ordered table chooses among them. See docs/methods.md."""

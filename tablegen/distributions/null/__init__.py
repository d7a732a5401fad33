"""Laws of the roots, and of statistics of them, under the null hypothesis. See docs/methods.md."""

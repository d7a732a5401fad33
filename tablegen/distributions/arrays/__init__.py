"""Many statistics at one size: one interpolant above every law. See docs/methods/arrays.md."""

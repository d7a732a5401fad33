"""Fast evaluation of any one distribution at many points, by interpolation. See docs/methods/arrays.md."""

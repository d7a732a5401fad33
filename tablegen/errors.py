"""The ways in which a request can fail or fall short."""

from typing import Any  # NumPy is not imported at the start


class InputError(ValueError):
    """The request is malformed or impossible. The message names the place and the cure."""


class AccuracyError(ArithmeticError):
    """The value exists, but could not be computed to the digits asked for."""


class AccuracyWarning(UserWarning):
    """A returned number is simulated, or has fewer sure digits than usual."""

    entries: Any = ()
    """For an array: the positions that fall short, counted through the flattened array."""

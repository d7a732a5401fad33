"""This module defines the errors and the warning by which a request fails or falls short of its accuracy."""

from typing import Any  # NumPy is not imported at the start


class InputError(ValueError):
    """The request is malformed or impossible. The message names the place and the cure."""


class AccuracyError(ArithmeticError):
    """The value exists, but could not be computed to the digits asked for."""


class AccuracyWarning(UserWarning):
    """A returned number is simulated, or has fewer reliable digits than usual."""

    entries: Any = ()
    """These are the positions, in the flattened array of results, of the entries that are less accurate."""

"""The ways in which a request can fail or fall short."""


class InputError(ValueError):
    """The request is malformed or impossible. The message names the place and the cure."""


class AccuracyError(ArithmeticError):
    """The value exists, but could not be computed to the digits asked for."""


class AccuracyWarning(UserWarning):
    """A returned number is simulated, or has fewer sure digits than usual."""

"""Laws under an alternative."""

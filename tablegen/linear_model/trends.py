"""This module builds orthogonal polynomial contrasts, which test for trends over the levels of a factor."""

import re
from collections.abc import Sequence

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.factors import Factor
from tablegen.numerics.logs import Array

DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}


def numeric_levels(factor: Factor) -> list[float]:
    """Return the factor's levels as numbers, or an empty list if any level is not a number."""
    texts = [level.replace("−", "-").replace(",", ".") for level in factor.levels]
    are_numbers = all(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?", text) for text in texts)
    return [*map(float, texts)] if are_numbers else []


def polynomial(places: Sequence[float], degree: int) -> Array:
    """Return the orthogonal polynomial contrast of a given `degree`, for levels at the positions `places`.

    As in R, the contrast has unit length and a positive leading coefficient, and is orthogonal to those of lower
    degree.
    """
    centred = np.array(places) - np.mean(places)
    basis, triangle = np.linalg.qr(np.vander(centred / np.abs(centred).max(), degree + 1, increasing=True))
    row = basis[:, degree] * np.sign(triangle[degree, degree])
    return np.where(np.abs(row) > 1e-14, row, 0.0)


def trend(word: str, factor: Factor) -> Array:
    """Return the contrast for the trend named by `word`: "linear", "quadratic" or "cubic".

    Numeric levels are spaced by their values, and any others are equally spaced.
    """
    places, degree = numeric_levels(factor) or [*map(float, range(len(factor.levels)))], DEGREES[word]
    if len(set(places)) <= degree:
        raise InputError(f"a {word} trend needs {degree + 1} levels, but {factor.name} has {len(set(places))}")
    return polynomial(places, degree)

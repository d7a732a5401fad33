"""This module draws the errors of a simulated study. Each distribution is standardized to mean 0 and covariance I.

See docs/methods/studies.md.
"""

import math
import re
from collections.abc import Callable

import numpy as np

from tablegen.numerics.logs import Array

Shape = tuple[int, int, int]
"""Errors are drawn as an array shaped (variable, subject, study)."""
Rng = np.random.Generator


def _lognormal(rng: Rng, shape: Shape) -> Array:
    return (np.exp(rng.standard_normal(shape)) - math.exp(0.5)) / math.sqrt(math.e * (math.e - 1))


def _laplace(rng: Rng, shape: Shape) -> Array:
    return (rng.standard_exponential(shape) - rng.standard_exponential(shape)) / math.sqrt(2)


def _multivariate_t(rng: Rng, shape: Shape, df: float) -> Array:
    return rng.standard_normal(shape) * np.sqrt((df - 2) / rng.chisquare(df, shape[1:]))


def _contaminated(rng: Rng, shape: Shape, share: float, ratio: float) -> Array:
    variances = np.where(rng.random(shape[1:]) < share, ratio, 1.0) / (1 - share + share * ratio)
    return rng.standard_normal(shape) * np.sqrt(variances)


_DRAWS: dict[str, Callable[..., Array]] = {
    "normal": Rng.standard_normal,
    "uniform": lambda rng, shape: rng.uniform(-math.sqrt(3), math.sqrt(3), shape),
    "laplace": _laplace,
    "exponential": lambda rng, shape: rng.standard_exponential(shape) - 1,
    "lognormal": _lognormal,
    "t": lambda rng, shape, df: rng.standard_t(df, shape) * math.sqrt((df - 2) / df),
    "chi-square": lambda rng, shape, df: (rng.chisquare(df, shape) - df) / math.sqrt(2 * df),
    "multivariate-t": _multivariate_t,
    "contaminated": _contaminated,
}


def draw_errors(distribution: str, rng: Rng, shape: Shape) -> Array:
    """Draw errors from a distribution that is written as the key `errors` has it, such as "t(5)"."""
    name, *parameters = filter(None, re.split(r"[(), ]", distribution))
    return _DRAWS[name](rng, shape, *map(float, parameters))

"""This module forms H and E for a one-way layout in closed form, so it handles data too large for a design matrix."""

from collections.abc import Sequence

import numpy as np

from tablegen.linear_model.observed import Observed, from_factors
from tablegen.numerics.logs import Array


def centred(rows: Array) -> Array:
    """Return `rows` minus their column means, computed so that a constant column becomes exactly 0."""
    shifted = rows - rows[0]
    return shifted - shifted.mean(axis=0)


def observe_groups(groups: Sequence[Array], names: Sequence[str], noise: float) -> Observed:
    """Return the one-way MANOVA summary of `groups`, each of which is a matrix with a row for each subject.

    `names` are the names of the responses, and `noise` is the relative rounding error of the data.
    """
    sizes, means = np.array([len(rows) for rows in groups]), np.array([rows.mean(axis=0) for rows in groups])
    between = np.sqrt(sizes)[:, None] * (means - sizes @ means / sizes.sum())
    within = np.concatenate([centred(rows) for rows in groups])
    return from_factors(between, within, len(groups) - 1, len(within) - len(groups), names, noise)

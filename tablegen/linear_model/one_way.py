"""H and E of one factor, in closed form. It serves for more groups and rows than a model matrix can hold."""

from collections.abc import Sequence

import numpy as np

from tablegen.linear_model.observed import Observed, from_factors
from tablegen.numerics.logs import Array


def centred(rows: Array) -> Array:
    """Exactly 0 for a constant column."""
    shifted = rows - rows[0]
    return shifted - shifted.mean(axis=0)


def observe_groups(groups: Sequence[Array], names: Sequence[str], noise: float) -> Observed:
    sizes, means = np.array([len(rows) for rows in groups]), np.array([rows.mean(axis=0) for rows in groups])
    between = np.sqrt(sizes)[:, None] * (means - sizes @ means / sizes.sum())
    within = np.concatenate([centred(rows) for rows in groups])
    return from_factors(between, within, len(groups) - 1, len(within) - len(groups), names, noise)

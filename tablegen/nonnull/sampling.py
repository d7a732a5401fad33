"""Draws of the roots from Bartlett factors, so that the cost does not grow with the degrees of freedom."""

import math

import numpy as np

from tablegen.errors import InputError
from tablegen.nonnull.alternative import Alternative
from tablegen.null.size import Size
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import solve_lower


def bartlett(rng: np.random.Generator, rows: int, df: float, count: int) -> Array:
    """A lower trapezoidal factor of a Wishart matrix; below `rows` − 1, df must be whole."""
    columns = min(rows, math.ceil(df))
    factor = np.zeros((rows, columns, count))
    for i in range(rows):
        rng.standard_normal(out=factor[i, : min(i, columns)])
        if i < columns:
            factor[i, i] = np.sqrt(rng.chisquare(df - i, count))
    return factor


def _random_frame(rng: np.random.Generator, rows: int, columns: int, count: int) -> Array:
    frame = rng.standard_normal((rows, columns, count))
    for j in range(columns):
        frame[:, j] -= np.einsum("ikn,kn->in", frame[:, :j], np.einsum("ikn,in->kn", frame[:, :j], frame[:, j]))
        frame[:, j] /= np.sqrt((frame[:, j] ** 2).sum(axis=0))
    return frame


def draw_factor(size: Size, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
    """X, shaped (row, column, draw), such that XXᵀ has the roots λ."""
    s, rank = size.s, len(alternative.omega or alternative.rho2)
    central_df = 2 * size.half_h - rank
    if central_df <= s - 1 and central_df != int(central_df):
        raise InputError("simulation under this alternative needs a whole df_h; give m as a multiple of ½")
    shifted = rng.standard_normal((s, rank, count))
    if alternative.rho2:
        slopes = np.sqrt([rho2 / (1 - rho2) for rho2 in alternative.rho2])
        shifted[:rank] += slopes[:, None, None] * bartlett(rng, rank, 2 * size.half_total, count)
    elif alternative.omega:
        frame = _random_frame(rng, s, rank, count) if alternative.ratios else np.eye(s, rank)[..., None]
        shifted += frame * np.sqrt(alternative.omega)[:, None]
    hypothesis = np.concatenate((shifted, bartlett(rng, s, central_df, count)), axis=1)
    if alternative.ratios:
        hypothesis *= np.sqrt(alternative.all_ratios(s))[:, None, None]
    return solve_lower(bartlett(rng, s, 2 * size.half_e, count), hypothesis)

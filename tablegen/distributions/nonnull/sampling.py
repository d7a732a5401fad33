"""This module draws the roots of HE⁻¹ from Bartlett factors, at a cost that does not grow with the degrees of freedom.

See docs/methods/simulation.md.
"""

from typing import NamedTuple

import numpy as np

from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.imbalance import draw_shrinkage
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.numerics.stacks import bartlett, solve_lower, square_sum


def _random_frame(rng: np.random.Generator, rows: int, columns: int, count: int) -> Array:
    """Draw `count` uniformly distributed matrices with orthonormal columns, shaped (row, column, draw)."""
    frame = rng.standard_normal((rows, columns, count))
    for j in range(columns):
        frame[:, j] -= np.einsum("ikn,kn->in", frame[:, :j], np.einsum("ikn,in->kn", frame[:, :j], frame[:, j]))
        frame[:, j] /= np.sqrt((frame[:, j] ** 2).sum(axis=0))
    return frame


class Draws(NamedTuple):
    """Simulated pairs of hypothesis and error matrices H and E, each reduced to a matrix that gives the roots of HE⁻¹.

    Two more numbers for each pair let the overall scale of H against E be integrated out, which reduces the variance.
    """

    factor: Array
    """This holds a matrix X for each draw, shaped (row, column, draw); the eigenvalues of XXᵀ are the roots λ."""
    log_ratio: Array
    """This is log(tr H/tr E) for each draw, with H and E each standardized to the covariance matrix I.

    A change in it shifts all log roots equally.
    """
    projection: Array
    """This is |tr(M′Z)|/‖Z‖ for each draw, where H = ZZ′ and the normal matrix Z has the mean M."""


def draw_factor(params: RootParameters, alternative: Alternative, rng: np.random.Generator, count: int) -> Array:
    """Draw `count` matrices X under `alternative`, for which the eigenvalues of XXᵀ are the roots of HE⁻¹."""
    return draw(params, alternative, rng, count).factor


def draw(params: RootParameters, alternative: Alternative, rng: np.random.Generator, count: int) -> Draws:
    """Simulate `count` pairs of hypothesis and error matrices under `alternative`, as `Draws` describes them."""
    s, rank = params.s, alternative.rank
    central_df = 2 * params.half_h - rank
    if central_df <= s - 1 and central_df != int(central_df):
        raise InputError("simulation under this alternative needs a whole df_h; give m as a multiple of ½")
    shifted = rng.standard_normal((s, rank, count))
    mean = np.zeros_like(shifted)
    if alternative.rho2:
        slopes = np.sqrt([rho2 / (1 - rho2) for rho2 in alternative.rho2])
        mean[:rank] = slopes[:, None, None] * bartlett(rng, rank, 2 * params.half_total, count)
    elif alternative.omega:
        frame = _random_frame(rng, s, rank, count) if alternative.ratios else np.eye(s, rank)[..., None]
        mean += frame * np.sqrt(alternative.omega)[:, None]
        if alternative.imbalance:
            mean = np.einsum("irn,rcn->icn", mean, draw_shrinkage(alternative.imbalance, rank, rng, count))
    shifted += mean
    hypothesis = np.concatenate((shifted, bartlett(rng, s, central_df, count)), axis=1)
    squared, error = square_sum(hypothesis), bartlett(rng, s, 2 * params.half_e, count)
    if alternative.ratios:
        hypothesis *= np.sqrt(alternative.all_ratios(s))[:, None, None]
    projection = np.einsum("icn,icn->n", shifted, mean) / np.sqrt(squared)
    return Draws(solve_lower(error, hypothesis), np.log(squared / square_sum(error)), np.abs(projection))

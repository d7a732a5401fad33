"""Pfaffians of skew-symmetric matrices, with their sign. See docs/methods/traces.md."""

import numpy as np

from tablegen.numerics.logs import TINY, Array


def bordered(skew: Array, totals: Array) -> Array:
    """Return de Bruijn's (1955) skew-symmetric matrix, whose Pfaffian is an integral over ordered roots.

    `skew` holds the double integrals of the basis functions. If its order is odd, the single integrals `totals` are
    added as a last column and, negated, as a last row.
    """
    order = skew.shape[-1]
    if order % 2 == 0:
        return skew
    matrix = np.zeros((*skew.shape[:-2], order + 1, order + 1), skew.dtype)
    matrix[..., :order, :order] = skew
    matrix[..., :order, order] = totals
    matrix[..., order, :order] = -totals
    return matrix


def log_pfaffians(matrices: Array) -> Array:
    """Return the complex logarithm of each matrix's Pfaffian, by pivoted skew elimination (Wimmer 2012)."""
    work = (matrices - matrices.swapaxes(1, 2)).astype(complex) / 2
    stack = np.arange(len(work))
    logs = np.zeros(len(work), complex)
    while work.shape[1]:
        best = 1 + np.abs(work[:, 0, 1:]).argmax(axis=1)
        work[stack, 1], work[stack, best] = work[stack, best], work[stack, 1]
        work[stack, :, 1], work[stack, :, best] = work[stack, :, best], work[stack, :, 1]
        pivot = np.where(work[:, 0, 1] == 0, TINY, work[:, 0, 1])
        logs += np.log(np.where(best == 1, pivot, -pivot))
        update = work[:, 1, 2:, None] * (work[:, 0, None, 2:] / pivot[:, None, None])
        work = work[:, 2:, 2:] + update - update.swapaxes(1, 2)
    return logs

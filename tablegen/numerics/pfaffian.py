"""Pfaffians of skew-symmetric matrices, with their sign."""

import numpy as np

from tablegen.numerics.logs import Array


def bordered(skew: Array, totals: Array) -> Array:
    """De Bruijn's matrix: an odd order gains a border of the single integrals."""
    order = skew.shape[-1]
    if order % 2 == 0:
        return skew
    matrix = np.zeros((*skew.shape[:-2], order + 1, order + 1), skew.dtype)
    matrix[..., :order, :order] = skew
    matrix[..., :order, order] = totals
    matrix[..., order, :order] = -totals
    return matrix


def log_pfaffians(matrices: Array) -> Array:
    """Complex logarithms of the Pfaffians of a stack, by pivoted skew elimination (Parlett and Reid)."""
    work = (matrices - matrices.swapaxes(1, 2)).astype(complex) / 2
    stack = np.arange(len(work))
    logs = np.zeros(len(work), complex)
    while work.shape[1]:
        best = 1 + np.abs(work[:, 0, 1:]).argmax(axis=1)
        work[stack, 1], work[stack, best] = work[stack, best], work[stack, 1]
        work[stack, :, 1], work[stack, :, best] = work[stack, :, best], work[stack, :, 1]
        pivot = np.where(work[:, 0, 1] == 0, 1e-300, work[:, 0, 1])
        logs += np.log(np.where(best == 1, pivot, -pivot))
        update = work[:, 1, 2:, None] * (work[:, 0, None, 2:] / pivot[:, None, None])
        work = work[:, 2:, 2:] + update - update.swapaxes(1, 2)
    return logs

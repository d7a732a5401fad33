"""This module builds the covariance matrix of a planned study from the forms in which users state it."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.observed import dependent_columns, symmetric_factor
from tablegen.messages import counted, listed
from tablegen.numerics.logs import Array
from tablegen.reading.numerals import number_text
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values

_Matrix = tuple[tuple[Decimal, ...], ...]


def check_common_correlation(correlation: Decimal, count: int) -> None:
    """Raise InputError unless `count` variables can all have this correlation with one another."""
    if 1 + (count - 1) * correlation <= 0:
        raise InputError(
            f"correlation {number_text(correlation)} is not positive definite for {count} variables; "
            f"one that all pairs share must be above -1/{count - 1}"
        )


def _group_factor(matrix: _Matrix, number: int, count: int) -> Array:
    name = f"matrix {number} of group_covariances"
    if not len(matrix) == len(matrix[0]) == count:
        raise InputError(f"{name} is {len(matrix)} × {len(matrix[0])}, but the design has {counted(count, 'variable')}")
    factor = symmetric_factor(np.array(matrix, float), name)
    if dependent_columns(factor, [""] * count, 1e-6):
        raise InputError(f"{name} is not positive definite; check its entries")
    return factor


def symmetric_root(factor: Array) -> Array:
    """Return the symmetric square root of F′F."""
    _, values, axes = np.linalg.svd(factor, full_matrices=False)
    return (axes.T * values) @ axes


@dataclass(frozen=True)
class Covariance:
    """A Covariance is a covariance matrix as the user stated it.

    It holds either the matrix itself, or standard deviations with their correlations or with the coefficient of an
    AR(1) process.
    """

    matrix: _Matrix | None = None
    sd: tuple[Decimal, ...] | None = None
    correlation: Decimal | _Matrix | None = None
    ar1: Decimal | None = None
    ratios: tuple[Decimal, ...] | None = None
    """Each group of a planned study has the stated covariance matrix multiplied by its own number in this list."""
    by_group: tuple[_Matrix, ...] | None = None
    """This holds each group's own covariance matrix, if the user stated them one by one."""

    @classmethod
    def of(cls, place: Values) -> "Covariance":
        place.exclude((k.COVARIANCE,), (k.SD, k.AR1), "give the covariance one way")
        place.exclude((k.CORRELATION,), (k.AR1,), "give the correlations one way")
        others = (k.COVARIANCE, k.SD, k.AR1, k.COVARIANCE_RATIO)
        place.exclude((k.GROUP_COVARIANCES,), others, "give the covariance matrices one way")
        one_matrix = place.get(k.COVARIANCE), place.get(k.SD), place.get(k.CORRELATION), place.get(k.AR1)
        return cls(*one_matrix, place.get(k.COVARIANCE_RATIO), place.get(k.GROUP_COVARIANCES))

    @property
    def is_common(self) -> bool:
        """This is true if all groups have the same covariance matrix."""
        return len(set(self.ratios or self.by_group or ())) < 2

    def group_factors(self, count: int, groups: int) -> list[Array]:
        """Return, for each group, a matrix F such that F′F is its covariance matrix of `count` variables."""
        key, listing = ("group_covariances", self.by_group) if self.by_group else ("covariance_ratio", self.ratios)
        if listing and len(listing) != groups:
            raise InputError(f"{key} has {len(listing)} entries for {counted(groups, 'group')}; give one for each")
        if self.by_group:
            return [_group_factor(matrix, number, count) for number, matrix in enumerate(self.by_group, 1)]
        common = self._stated_factor(count)
        return [math.sqrt(ratio) * common for ratio in self.ratios] if self.ratios else [common] * groups

    def factor(self, count: int, groups: int) -> Array:
        """Return a matrix F such that F′F is the mean of the groups' covariance matrices."""
        factors = self.group_factors(count, groups)
        return factors[0] if self.is_common else np.concatenate(factors) / math.sqrt(groups)

    def _correlations(self, count: int) -> Array:
        given = self.correlation
        if self.ar1 is not None:
            return float(self.ar1) ** np.abs(np.subtract.outer(range(count), range(count)))
        if not isinstance(given, tuple):
            check_common_correlation(given or Decimal(0), count)
            return np.where(np.eye(count), 1.0, float(given or 0))
        matrix = np.array(given, float)
        if matrix.shape != (count, count):
            raise InputError(
                f"correlation is {len(given)} × {len(given[0])}, but the design has {counted(count, 'variable')}"
            )
        if (matrix.diagonal() != 1).any() or np.abs(matrix - matrix.T).max() > 1e-8:
            raise InputError(
                "correlation must be symmetric, with 1 all down its diagonal; a covariance has its own key"
            )
        if (least := np.linalg.eigvalsh(matrix)[0]) < 1e-12:
            raise InputError(
                f"correlation is not positive definite (its least eigenvalue is {least:.2g}), "
                "so no variables have it; check its entries"
            )
        return matrix

    def _stated_factor(self, count: int) -> Array:
        if self.matrix is None and self.sd is None:
            return symmetric_factor(self._correlations(count), "correlation")
        if self.matrix is not None:
            factor = symmetric_factor(np.array(self.matrix, float), "covariance")
            if len(factor) != count:
                raise InputError(
                    f"means has {count} values a group but covariance is {len(factor)} × {len(factor)}; "
                    "give one row of means for each group and one column for each variable"
                )
            return factor
        if self.sd is None or len(self.sd) not in (1, count):
            raise InputError(
                f"sd has {len(self.sd or ())} values, but means has {counted(count, 'column')}; give one for all or "
                "one for each, or for a table over several write them as [[2], [3]]"
            )
        return symmetric_factor(self._correlations(count), "correlation") * np.array(self.sd, float)

    @property
    def words(self) -> str:
        """Return a phrase for a planned study's covariances, such as ", with standard deviation 2".

        It is written to follow the words "the stated means".
        """
        if self.by_group or self.matrix:
            return " and covariance matrices" if self.by_group else " and covariance matrix"
        if self.sd is None:
            return f", with {'those multiples of the identity' if self.ratios else 'an identity covariance'} matrix"
        noun = "standard deviations" if len(self.sd) > 1 else "standard deviation"
        words = f", with {noun} {listed([*map(number_text, self.sd)], 50)}"
        if self.ar1 is not None:
            return f"{words} and AR(1) correlation {number_text(self.ar1)}"
        if isinstance(self.correlation, tuple):
            return f"{words} and the stated correlations"
        if self.correlation is not None:
            return f"{words} and a common correlation of {number_text(self.correlation)}"
        return words

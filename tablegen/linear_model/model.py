"""This module builds the between-subjects model: the columns of X that belong to each term, and the marginal means.

A term is a sum of components. A component is a product of contrasts for some of the term's factors, times all the
term's covariates, and belongs to the first term that contains it. So a term absorbs any of its margins that the model
omits: in a + a:b, the term a:b absorbs b.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tablegen.errors import InputError
from tablegen.linear_model.contrasts import crossed, helmert
from tablegen.linear_model.factors import Covariate, Factor, Term, crossed_terms, term_name
from tablegen.messages import listed
from tablegen.numerics.logs import Array

MAX_GRID = 200_000
"""Marginal means are refused if the factors have more combinations of levels than this."""
PredictorValues = Mapping[str, Array]
"""This maps each predictor's name to its value in each row. A factor's value is the index of its level."""
LevelCodes = tuple[int, ...]
"""A cell is identified by the index of its level in each of some factors."""


class Component(NamedTuple):
    """A component is one part of a model term: the contrasts of `factors`, multiplied by `covariates`."""

    covariates: Term
    factors: Term
    outer: Term
    """The factors in which a part of a model term is nested, as a is for b in a/b. Contrasts are taken in each cell."""


def full_grid(factors: Sequence[Factor]) -> dict[str, Array]:
    """Return each factor's level index in every cell of the full factorial, with the last factor varying fastest."""
    codes = np.indices([len(factor.levels) for factor in factors])
    return {factor.name: each.ravel() for factor, each in zip(factors, codes, strict=True)}


def _in_cell(values: PredictorValues, names: Term, cell: LevelCodes, rows: int) -> Array:
    """Return whether each of the `rows` rows of `values` has the levels `cell` on the factors `names`."""
    inside = np.ones(rows, bool)
    for name, code in zip(names, cell, strict=True):
        inside &= values[name] == code
    return inside


class Model:
    """A model holds the between-subjects terms, and builds the design matrix X from them.

    `values` holds the subjects' predictors, which show which nested levels occur and where the covariates lie.
    """

    def __init__(
        self, predictors: Sequence[Factor | Covariate], terms: Sequence[Term], values: PredictorValues
    ) -> None:
        self.predictors, self.terms, self.values = predictors, terms, values
        self.factors = {each.name: each for each in predictors if isinstance(each, Factor)}
        self.outer = {name: self._nested_in(name) for name in self.factors}
        self.components: dict[Term, list[Component]] = {}
        taken: set[Component] = set()
        for term in terms:
            self.components[term] = [each for each in self._components(term) if each not in taken]
            taken.update(self.components[term])

    @classmethod
    def crossed(cls, factors: Sequence[Factor]) -> "Model":
        """Return the full factorial model of `factors`, with every interaction and one row for each cell."""
        return cls(factors, crossed_terms(factors), full_grid(factors))

    def _nested_in(self, name: str) -> Term:
        """Return the factors in which the factor `name` is nested.

        Such a factor appears in every term that contains `name`, and in some other term too.
        """

        def terms_of(factor: str) -> set[Term]:
            return {term for term in self.terms if factor in term}

        return tuple(other for other in self.factors if terms_of(name) < terms_of(other))

    def _components(self, term: Term) -> list[Component]:
        covariates, found = tuple(name for name in term if name not in self.factors), []
        for margin in crossed_terms([self.factors[name] for name in term if name in self.factors]):
            outer = tuple(name for name in term if any(name in self.outer[each] for each in margin))
            found.append(Component(covariates, tuple(name for name in margin if name not in outer), outer))
        return list(dict.fromkeys(found))

    def _filled_cells(self, names: Term) -> list[LevelCodes]:
        """Return the combinations of levels of the factors `names` that at least one subject has."""
        if not names:
            return [()]
        return sorted(set(zip(*(self.values[name].tolist() for name in names), strict=True)))

    @cached_property
    def _levels_within(self) -> dict[str, dict[LevelCodes, list[int]]]:
        """This maps each factor to the levels that it takes in each cell of the factors in which it is nested."""
        found: dict[str, dict[LevelCodes, list[int]]] = {}
        for name, factor in self.factors.items():
            if not self.outer[name]:
                found[name] = {(): list(range(len(factor.levels)))}
                continue
            found[name] = {}
            for *cell, level in self._filled_cells((*self.outer[name], name)):
                found[name].setdefault(tuple(cell), []).append(level)
        return found

    def _blocks(self, term: Term) -> Iterator[tuple[Component, LevelCodes, list[list[int]]]]:
        """Yield a triple for each block of columns of X that belongs to `term`.

        The triple holds a component, one cell of the factors in which it is nested, and the levels that the component's
        factors take in that cell.
        """
        for component in self.components[term]:
            for cell in self._filled_cells(component.outer):
                codes = dict(zip(component.outer, cell, strict=True))
                own_cells = {name: tuple(codes[each] for each in self.outer[name]) for name in component.factors}
                yield component, cell, [self._levels_within[name][own] for name, own in own_cells.items()]

    @cached_property
    def columns(self) -> dict[Term, range]:
        """This maps each term of the model to the indices of its columns in the design matrix X."""
        found, start = {}, 0
        for term in self.terms:
            count = sum(math.prod(len(each) - 1 for each in levels) for _, _, levels in self._blocks(term))
            found[term], start = range(start, start + count), start + count
        return found

    @property
    def width(self) -> int:
        """This is the number of columns of the design matrix X."""
        return sum(map(len, self.columns.values()))

    def matrix(self, values: PredictorValues, rows: int) -> Array:
        """Return the design matrix X for `rows` rows of predictor `values`, using sum-to-zero contrasts."""
        blocks = [np.empty((rows, 0))]
        for component, cell, levels in itertools.chain.from_iterable(map(self._blocks, self.terms)):
            block = _in_cell(values, component.outer, cell, rows)[:, None].astype(float)
            for name in component.covariates:
                block = block * values[name][:, None]
            for name, present in zip(component.factors, levels, strict=True):
                coding = np.zeros((len(self.factors[name].levels), len(present) - 1))
                coding[present] = helmert(len(present)).T
                block = (block[:, :, None] * coding[values[name]][:, None, :]).reshape(rows, -1)
            blocks.append(block)
        return np.hstack(blocks)

    def coefficients(self) -> Iterator[tuple[Term, dict[str, int], dict[str, int], Array]]:
        """Yield each coefficient of the model under sum-to-zero coding, in which a factor's last level has none.

        Each is a tuple: its covariates, its level of each factor, its level of each factor in which those are nested,
        and the row vector c for which cB is the coefficient.
        """
        start, width = 0, self.width
        for component, cell, levels in itertools.chain.from_iterable(map(self._blocks, self.terms)):
            effects = crossed(helmert(len(present)).T[:-1] for present in levels)
            for codes, effect in zip(itertools.product(*(each[:-1] for each in levels)), effects, strict=True):
                own, outer = (
                    dict(zip(component.factors, codes, strict=True)),
                    dict(zip(component.outer, cell, strict=True)),
                )
                yield component.covariates, own, outer, np.pad(effect, (start, width - start - len(effect)))
            start += len(effects)

    def nested_contrasts(self, names: Term, outer: Term) -> Iterator[dict[str, Array]]:
        """Yield, for each occupied cell of the factors `outer`, a matrix for each factor, keyed by name.

        An outer factor's matrix selects its level in that cell. A factor of `names` gets all contrasts among its levels
        there.
        """
        for cell in self._filled_cells(outer):
            codes = dict(zip(outer, cell, strict=True))
            rows = {name: np.eye(len(self.factors[name].levels))[[code]] for name, code in codes.items()}
            for name in names:
                present = self._levels_within[name][tuple(codes[each] for each in self.outer[name])]
                rows[name] = helmert(len(present)) @ np.eye(len(self.factors[name].levels))[present]
            yield rows

    def marginal_means(self, names: Term, wanted: Array | None = None) -> Array:
        """Return the matrix L for which LB holds the marginal mean of each cell of the factors `names`.

        `wanted`, if given, is a mask that selects cells. Covariates are held at their means. The levels of the other
        factors are weighted equally; those of a nested factor are weighted equally within each cell that holds them.
        """
        count = math.prod(len(factor.levels) for factor in self.factors.values())
        if count > MAX_GRID:
            raise InputError(f"marginal means are limited to {MAX_GRID:,} combinations of levels")
        grid, weights = full_grid(list(self.factors.values())), np.ones(count)
        for name in [name for name, outer in self.outer.items() if outer]:
            shares = np.zeros([len(self.factors[each].levels) for each in (*self.outer[name], name)])
            for cell, levels in self._levels_within[name].items():
                shares[cell][levels] = 1 / len(levels)
            weights *= shares[tuple(grid[each] for each in (*self.outer[name], name))]
        grid, weights = {name: codes[weights > 0] for name, codes in grid.items()}, weights[weights > 0]
        for name in [each.name for each in self.predictors if isinstance(each, Covariate)]:
            grid[name] = np.full(len(weights), self.values[name].mean())
        rows, means = self.matrix(grid, len(weights)), []
        cells = itertools.product(*(range(len(self.factors[name].levels)) for name in names))
        for cell in cells if wanted is None else itertools.compress(cells, wanted):
            inside = _in_cell(grid, names, cell, len(weights))
            if not inside.any():
                raise InputError(f"there is no mean for {self._cell_words(names, cell)}, since no subject has it")
            means.append(np.average(rows[inside], axis=0, weights=weights[inside]))
        return np.reshape(means, (-1, self.width))

    def _cell_words(self, names: Term, cell: LevelCodes) -> str:
        return listed([f"{name} = {self.factors[name].levels[code]}" for name, code in zip(names, cell, strict=True)])

    def is_possible(self, codes: Mapping[str, int]) -> bool:
        """Return whether the combination of levels `codes` respects the nesting of the factors.

        `codes` maps factor names to level indices, and must include the factors in which any of them is nested.
        """
        nested = [name for name in codes if self.outer.get(name)]
        cells = {name: tuple(codes[each] for each in self.outer[name]) for name in nested}
        return all(codes[name] in self._levels_within[name].get(cell, ()) for name, cell in cells.items())

    def reuses_labels(self, name: str) -> bool:
        """Return whether the named factor is nested, and has some label in more than one of the cells that hold it."""
        if not self.outer.get(name):
            return False
        return sum(map(len, self._levels_within[name].values())) > len(self.factors[name].levels)

    def why_aliased(self, term: Term) -> str:
        """Return a message that says why `term` is aliased with earlier terms, naming an empty cell if there is one."""
        names = tuple(name for name in term if name in self.factors)
        filled = set(self._filled_cells(names))
        for cell in itertools.product(*(range(len(self.factors[name].levels)) for name in names)):
            if cell not in filled and self.is_possible(dict(zip(names, cell, strict=True))):
                return f"the term {term_name(term)} has an empty cell, {self._cell_words(names, cell)}"
        return f"the term {term_name(term)} is aliased with the terms before it"

    def tested_at_zero(self, term: Term) -> list[str]:
        """Return the covariates that interact with `term`, so that its type 3 test applies where they equal 0."""
        found = [
            name
            for own in self.components[term]
            for other in itertools.chain.from_iterable(self.components.values())
            if (other.factors, other.outer) == (own.factors, own.outer) and {*own.covariates} < {*other.covariates}
            for name in other.covariates
            if name not in own.covariates
        ]
        return list(dict.fromkeys(found))

"""The factors of a planned study, and the sides C and U of the hypothesis that it will test."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tablegen.errors import InputError
from tablegen.hypothesis import crossed
from tablegen.numerics.logs import Array
from tablegen.reading.quoting import counted, listed, quoted, suggestion
from tablegen.spec import keys
from tablegen.spec.contrast_text import coefficients, split_contrast
from tablegen.spec.declaration import KeyProblem, Values
from tablegen.spec.word_lists import Factors, factor_levels

ONE_FACTOR = "group"


@dataclass(frozen=True)
class Layout:
    between: Factors
    within: Factors
    variables: int
    """The columns of the means."""
    paired: bool
    term: tuple[str, ...]
    contrast: tuple[str, str] | None = None
    """Its factor and its text."""

    @property
    def groups(self) -> int:
        return math.prod(levels for _, levels in self.between)

    def _degrees(self, factors: Factors) -> int:
        own = self._own_rows()
        return math.prod(len(own[name]) if name in own else k - 1 for name, k in factors if name in self.term)

    @property
    def df_h(self) -> int:
        return self._degrees(self.between)

    @property
    def p(self) -> int:
        return self._degrees(self.within) if self.within else self.variables // (1 + self.paired)

    def _own_rows(self) -> dict[str, Array]:
        if not self.contrast:
            return {}
        return {self.contrast[0]: _contrast_rows(*self.contrast, dict(self.between + self.within)[self.contrast[0]])}

    @property
    def left(self) -> Array | None:
        """C; nothing where it says that all groups are alike."""
        if self.df_h == self.groups - 1 and set(self.term) & dict(self.between).keys():
            return None
        return crossed.contrasts(self.between, self.term, self._own_rows())

    @property
    def right(self) -> Array:
        """U, transposed."""
        if self.within:
            return crossed.contrasts(self.within, self.term, self._own_rows())
        return np.hstack((np.eye(self.p), -np.eye(self.p))) if self.paired else np.eye(self.p)

    @property
    def design_words(self) -> str:
        def crossing(factors: Factors) -> str:
            return " × ".join(f"{name} at {levels} levels" for name, levels in factors)

        if self.within and self.between:
            return f"a mixed design ({crossing(self.between)} between subjects, {crossing(self.within)} within)"
        if self.within:
            return f"a repeated-measures design ({crossing(self.within)})"
        responses = counted(self.p, "response")
        if len(self.between) > 1:
            return f"a factorial design ({crossing(self.between)}) on {responses}"
        return f"a {'one-way' if self.between else 'paired' if self.paired else 'one-sample'} design on {responses}"

    @property
    def test_words(self) -> str:
        term = ":".join(self.term)
        if self.contrast:
            return f"the contrast {self.contrast[1]} of {self.contrast[0]}" + f" in {term}" * (len(self.term) > 1)
        if not term:
            return "the mean differences" if self.paired else "the means"
        return "equal means" if self.between + self.within == ((ONE_FACTOR, self.groups),) else term


@lru_cache(maxsize=64)
def _contrast_rows(factor: str, text: str, levels: int) -> Array:
    """Orthonormal, without those that the others determine."""
    rows = coefficients(text, factor, [str(level + 1) for level in range(levels)])
    _, values, basis = np.linalg.svd(rows / np.linalg.norm(rows, axis=1)[:, None], full_matrices=False)
    return basis[values > 1e-9]


def term_names(between: Factors, within: Factors) -> list[str]:
    """In the order of `tablegen test`."""
    terms = (first + second for second in crossed.terms_of(within) for first in crossed.terms_of(between))
    return [":".join(term) for term in terms if term]


def _groups(place: Values) -> int | None:
    """As the first key that tells it has it."""
    if keys.GROUPS in place:
        return int(place[keys.GROUPS])
    for key in (keys.MEANS, keys.SIZES, keys.ALLOCATION):
        if (listing := place.get(key)) is not None:
            return len(listing)
    return 1 if place.among(keys.WITHIN, keys.PAIRS, keys.NULL_MEANS) else None


def implied_factor(place: Values) -> Factors:
    """The one factor between subjects, where none is named."""
    groups = _groups(place) or 1
    return ((ONE_FACTOR, groups),) * (groups > 1)


def _variables(place: Values, within: Factors, paired: bool) -> int:
    means, occasions = place.get(keys.MEANS), math.prod(levels for _, levels in within)
    if within and means and len(means[0]) != occasions:
        raise InputError(f"means has {counted(len(means[0]), 'column')}, but within needs {occasions}, one a cell")
    if paired and means and len(means[0]) % 2:
        raise InputError("paired needs means with an even number of columns: the first measurements, then the second")
    if not (within or means):
        place.need(keys.P, why="give the number of responses, or means")
        return int(place[keys.P]) * (1 + paired)
    count = len(means[0]) if means else occasions
    if keys.P in place and place[keys.P] * (1 + paired) != count:
        source = "within" if within else "means"
        raise InputError(f"p is {place[keys.P]} but {source} implies {count // (1 + paired)}; remove p")
    return count


def _term(place: Values, names: list[str]) -> tuple[tuple[str, ...], tuple[str, str] | None]:
    contrast, parts = None, [part.strip() for part in (place.get(keys.TERM) or "").split(":") if part.strip()]
    if text := place.get(keys.PLANNED_CONTRAST):
        factor, words = split_contrast(text)
        factor = factor or "".join(names[:1]) * (len(names) == 1)
        if factor not in (parts or names):
            cure = f"start it with {' or '.join(parts or names)} and a colon" if names else "the design has no factor"
            raise KeyProblem(keys.PLANNED_CONTRAST, f"{quoted(text)} names no factor of the term; {cure}")
        contrast, parts = (factor, words), parts or [factor]
    for part in [part for part in parts if part not in names]:
        cure = suggestion(part, names) if names else "name the factors under between or within"
        raise KeyProblem(keys.TERM, f"there is no factor {quoted(part)}; {cure}")
    if not parts and len(names) > 1:
        raise KeyProblem(
            keys.TERM, f"missing; name one of {listed(names)}, or an interaction such as {':'.join(names)}"
        )
    return tuple(name for name in names if name in (parts or names)), contrast


def read_layout(place: Values) -> Layout:
    between, within = (factor_levels(place.get(key) or "") for key in (keys.BETWEEN, keys.WITHIN))
    paired = bool(place.get(keys.PAIRS))
    if not between and _groups(place) is None:
        raise KeyProblem(keys.GROUPS, "missing; give groups (1 for one sample), between, within or means")
    between = between or implied_factor(place)
    if shared := dict(between).keys() & dict(within).keys():
        raise KeyProblem(keys.WITHIN, f"{listed(sorted(shared))} is a factor between subjects too; rename one")
    for key in [keys.PAIRS] * paired + place.among(keys.NULL_MEANS) if between or within else ():
        raise KeyProblem(key, "goes with one sample only, which has one row of means and no factor")
    names = [name for name, _ in between + within]
    layout = Layout(between, within, _variables(place, within, paired), paired, *_term(place, names))
    for key, noun in ((keys.GROUPS, ""), (keys.MEANS, "row"), (keys.SIZES, "number"), (keys.ALLOCATION, "number")):
        given = place.get(key)
        count = len(given) if isinstance(given, tuple) else given
        if count is not None and count != layout.groups:
            has = f"has {counted(int(str(count)), noun)}" if noun else f"is {count}"
            cure = f"give a {noun} for each" if noun else "remove groups"
            raise InputError(f"{key} {has}, but the design has {counted(layout.groups, 'group')}; {cure}")
    return layout

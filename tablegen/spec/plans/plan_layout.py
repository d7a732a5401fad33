"""This module reads the factors of a planned study, and the term or contrast that the study will test."""

import math
from functools import lru_cache
from typing import NamedTuple

from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.errors import InputError
from tablegen.linear_model.contrast_text import read_contrast, split_contrast
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import Layout
from tablegen.linear_model.model import Model
from tablegen.messages import counted, listed, quoted, suggestion
from tablegen.spec import keys
from tablegen.spec.declaration import KeyProblem, Values
from tablegen.spec.plans.wording import ONE_FACTOR
from tablegen.spec.word_lists import Factors, factor_levels


class PlannedTest(NamedTuple):
    """A PlannedTest holds a planned study's factors, its number of groups, and the term or contrast to be tested."""

    layout: Layout
    groups: int
    term: Term
    contrast: Contrast | None


@lru_cache(maxsize=64)
def _layout(between: Factors, within: Factors, measures: int = 1, paired: bool = False) -> Layout:
    model = Model.crossed([Factor.numbered(*each) for each in between])
    return Layout(model, tuple(Factor.numbered(*each) for each in within), measures, paired)


_contrast = lru_cache(maxsize=64)(read_contrast)


def term_names(between: Factors, within: Factors) -> list[str]:
    return [*map(term_name, _layout(between, within).terms())]


def is_by_traces(place: Values) -> bool:
    """Return whether the cell's criterion is a test based on tr H / tr E, such as the univariate F test."""
    return keys.CRITERION in place and CRITERIA[place[keys.CRITERION]].design == "averaged"


def is_always_planned(place: Values) -> bool:
    """Return whether the cell's criterion has a power only in a planned study, and not for bare dimensions."""
    return keys.CRITERION in place and CRITERIA[place[keys.CRITERION]].design in ("averaged", "cells")


def _group_count(place: Values) -> int | None:
    """Return the number of groups, from the first key that states or implies it, or None if no key does."""
    if keys.GROUPS in place:
        return int(place[keys.GROUPS])
    for key in (keys.MEANS, keys.SIZES, keys.ALLOCATION, keys.COVARIANCE_RATIO, keys.GROUP_COVARIANCES):
        if (listing := place.get(key)) is not None:
            return len(listing)
    return 1 if place.among(keys.WITHIN, keys.PAIRS, keys.NULL_MEANS) else None


def implied_factor(place: Values) -> Factors:
    """Return the name and number of levels of the between-subjects factor to assume when the spec names none.

    The result is empty if there is only one group.
    """
    groups = _group_count(place) or 1
    return ((ONE_FACTOR, groups),) if groups > 1 else ()


def _measures(place: Values, within: Factors, paired: bool) -> int:
    """Return the number of variables that are measured on each occasion."""
    means, occasions = place.get(keys.MEANS), math.prod(levels for _, levels in within)
    if within and means and len(means[0]) != occasions:
        raise InputError(f"means has {counted(len(means[0]), 'column')}, but within needs {occasions}, one a cell")
    if paired and means and len(means[0]) % 2:
        raise InputError("paired needs means with an even number of columns: the first measurements, then the second")
    matrices = place.get(keys.GROUP_COVARIANCES) or [place.get(keys.COVARIANCE)]
    if not (within or means or keys.P in place) and matrices[0]:
        return len(matrices[0]) // (2 if paired else 1)
    if not (within or means or keys.P in place) and (keys.COHEN_F in place or is_by_traces(place)):
        return 1
    if not (within or means):
        place.need(keys.P, why="give the number of responses, or means")
        return int(place[keys.P])
    responses = len(means[0]) // (2 if paired else 1) if means else occasions
    if keys.P in place and place[keys.P] != responses:
        raise InputError(f"p is {place[keys.P]} but {'within' if within else 'means'} implies {responses}; remove p")
    return 1 if within else responses


def _term(place: Values, factors: dict[str, Factor]) -> tuple[Term, Contrast | None]:
    """Return the term that the planned study tests, and the contrast within that term if one is given."""
    names, parts = [*factors], [part.strip() for part in (place.get(keys.TERM) or "").split(":") if part.strip()]
    for part in parts:
        if part not in names:
            cure = suggestion(part, names) if names else "name the factors under between or within"
            raise KeyProblem(keys.TERM, f"there is no factor {quoted(part)}; {cure}")
    contrast = None
    if text := place.get(keys.PLANNED_CONTRAST):
        name, words = split_contrast(text)
        if not name and len(names) == 1:
            name = names[0]
        if name not in (parts or names):
            cure = f"start it with {' or '.join(parts or names)} and a colon" if names else "the design has no factor"
            raise KeyProblem(keys.PLANNED_CONTRAST, f"{quoted(text)} names no factor of the term; {cure}")
        contrast, parts = _contrast(words, factors[name]), parts or [name]
    if not parts and len(names) > 1:
        raise KeyProblem(
            keys.TERM, f"missing; name one of {listed(names)}, or an interaction such as {':'.join(names)}"
        )
    return tuple(name for name in names if name in (parts or names)), contrast


def _check_groups(place: Values, groups: int) -> None:
    if keys.GROUPS in place and place[keys.GROUPS] != groups:
        raise InputError(
            f"groups is {place[keys.GROUPS]}, but the design has {counted(groups, 'group')}; remove groups"
        )
    for key, noun in ((keys.MEANS, "row"), (keys.SIZES, "number"), (keys.ALLOCATION, "number")):
        if key in place and len(place[key]) != groups:
            raise InputError(
                f"{key} has {counted(len(place[key]), noun)}, but the design has {counted(groups, 'group')}; "
                f"give a {noun} for each"
            )


def read_planned_test(place: Values) -> PlannedTest:
    between, within = (factor_levels(place.get(key) or "") for key in (keys.BETWEEN, keys.WITHIN))
    paired = bool(place.get(keys.PAIRS))
    if not between and _group_count(place) is None:
        raise KeyProblem(keys.GROUPS, "missing; give groups (1 for one sample), between, within or means")
    between = between or implied_factor(place)
    if shared := dict(between).keys() & dict(within).keys():
        raise KeyProblem(keys.WITHIN, f"{listed(sorted(shared))} is a factor between subjects too; rename one")
    if (between or within) and (paired or keys.NULL_MEANS in place):
        key = keys.PAIRS if paired else keys.NULL_MEANS
        raise KeyProblem(key, "goes with one sample only, which has one row of means and no factor")
    layout = _layout(between, within, _measures(place, within, paired), paired)
    test = PlannedTest(layout, math.prod(levels for _, levels in between), *_term(place, layout.factors))
    _check_groups(place, test.groups)
    return test

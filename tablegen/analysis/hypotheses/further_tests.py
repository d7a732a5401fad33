"""Tests that regroup a model's terms: several terms together, and a factor at each level of others."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.model_tests import hypothesis_of
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.sections import Section, Topic, crossed_name
from tablegen.errors import InputError
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.messages import listed, quoted, suggestion
from tablegen.reading.rows import plain_name

MAX_SLICES = 200


def factor_named(fitted: Fitted, name: str) -> Factor:
    """Return the model's factor of that name or, if the name is empty, its only factor."""
    known = fitted.layout.factors
    if name in known:
        return known[name]
    for factor in known.values():
        if plain_name(factor.name) == plain_name(name) or (not name and len(known) == 1):
            return factor
    cure = suggestion(name, known) if known else "it has none"
    raise InputError(
        f"{quoted(name)} is no factor of the model; {cure}" if name else f"start with a factor and a colon; {cure}"
    )


def term_named(fitted: Fitted, text: str) -> Term | None:
    """Return the term that the text names, or None. Its parts may come in any order, spelt as in the formula."""
    names = {plain_name(typed): name for name, typed in fitted.typed.items()}
    parts = [re.sub(r"^C\((.*)\)$", r"\1", part.strip()).strip("`") for part in text.split(":")]
    wanted = sorted(plain_name(names.get(plain_name(part), part)) for part in parts)
    return next((term for term in fitted.layout.terms() if sorted(map(plain_name, term)) == wanted), None)


def joint_test(fitted: Fitted, text: str, kind: int) -> Hypothesis:
    layout, terms = fitted.layout, list[Term]()
    for part in re.split(r"\+(?![^(]*\))", text):
        if (term := term_named(fitted, part)) is None:
            cure = f"its terms are {listed([*map(term_name, layout.terms())], 20)}"
            raise InputError(f"--joint: the model has no term {quoted(part.strip())}; {cure}")
        if term not in terms:
            terms.append(term)
    if len({term[len(layout.between_part(term)) :] for term in terms}) > 1:
        raise InputError(
            "--joint: these terms have different errors; join only those with the same factors within subjects"
        )
    linear = layout.of_terms(fitted.fit, terms, kind)
    if not len(linear.c):
        raise InputError(f"--joint: {text} has no degrees of freedom beyond the other terms; drop one of those")
    topic = Topic(Section.JOINT, " + ".join(map(crossed_name, terms)), term=" + ".join(map(term_name, terms)))
    return hypothesis_of(fitted, linear, terms[0], topic)


def slices(fitted: Fitted, text: str) -> tuple[Factor, list[list[Contrast]]]:
    """Parse a request such as "a | b", which asks for the effect of a at each level of b.

    Return the factor a and, for each cell of the factors after the bar, the levels that pick that cell.
    """
    name, bar, rest = (text, "", "") if text in fitted.layout.factors else text.partition("|")
    factor = factor_named(fitted, name.strip())
    others = [factor_named(fitted, each.strip()) for each in re.split(r"[:*]", rest)] if bar else []
    if len({factor, *others}) <= len(others):
        raise InputError(f"{quoted(text)} names a factor twice; write it as a | b, for a at each level of b")
    return factor, cells_for(fitted, factor, others)


def levels_in(fitted: Fitted, factor: Factor, cell: Sequence[Contrast]) -> list[int]:
    """Return the indices of the levels that the factor can have in this cell of other factors."""
    model, codes = fitted.layout.model, {pick.factor.name: pick.picked for pick in cell}
    nested = [name for name in (factor.name, *codes) if {*model.outer.get(name, ())} <= {factor.name, *codes}]
    known = {name: code for name, code in codes.items() if name in nested}
    levels = range(len(factor.levels))
    return [x for x in levels if factor.name not in nested or model.is_possible(known | {factor.name: x})]


def cells_for(fitted: Fitted, factor: Factor, others: Sequence[Factor] = ()) -> list[list[Contrast]]:
    """Return the combinations of levels of `others` at which to compare the factor's levels, or [[]] with no others.

    If a nested factor reuses its labels, the factors in which it is nested are added to `others`.
    """
    model = fitted.layout.model
    for nested in [each.name for each in (factor, *others) if model.reuses_labels(each.name)]:
        if factor.name in model.outer[nested]:
            raise InputError(f"{nested} is nested in {factor.name}, so {factor.name} has one level at each {nested}")
        others = [*dict.fromkeys([*(model.factors[name] for name in model.outer[nested]), *others])]
    if np.prod([len(each.levels) for each in others]) > MAX_SLICES:
        names = listed([each.name for each in others])
        raise InputError(f"{factor.name} at each level of {names} is over the limit of {MAX_SLICES} cells; name fewer")
    cells = [list(cell) for cell in itertools.product(*map(level_picks, others))]
    if not (found := [cell for cell in cells if len(levels_in(fitted, factor, cell)) > 1]):
        raise InputError(f"{factor.name} has only one level in each cell, so there is nothing to compare")
    return found


def level_picks(factor: Factor) -> Iterator[Contrast]:
    """Yield, for each level of the factor, coefficients that select it: 1 for that level and 0 for the others."""
    for level, row in zip(factor.levels, np.eye(len(factor.levels)), strict=True):
        yield Contrast(factor, (tuple(row),), f"{factor.name} = {level}")


def name_at(factor: Factor, cell: Sequence[Contrast]) -> str:
    """Return the CSV's name for a factor at fixed levels of others, such as "a | b = 1"."""
    return " | ".join(filter(None, (factor.name, ", ".join(pick.text for pick in cell))))


def level_picked(fitted: Fitted, pick: Contrast) -> str:
    """Return the display name of the level that `pick` selects."""
    return fitted.level_names(pick.factor)[pick.picked]


def words_at(fitted: Fitted, factor: Factor, cell: Sequence[Contrast]) -> str:
    """Return a table's label for a factor at fixed levels of others, such as "a at b = 1"."""
    levels = (
        pick.text if fitted.level_names(pick.factor) is pick.factor.levels else level_picked(fitted, pick)
        for pick in cell
    )
    return " at ".join(filter(None, (factor.name, ", ".join(levels))))


def warn_if_additive(fitted: Fitted, factor: Factor, cell: Sequence[Contrast]) -> None:
    for other in [pick.factor.name for pick in cell]:
        if not any({factor.name, other} <= {*term} for term in fitted.layout.terms()):
            fitted.source.warn(
                f"the model has no {factor.name}:{other}, so {factor.name} has the same effect at each {other}; "
                f"write {factor.name} * {other} to let it differ"
            )


def simple_effects(fitted: Fitted, text: str) -> Iterator[Hypothesis]:
    factor, cells = slices(fitted, text)
    if not cells[0]:
        raise InputError(f'--simple: write "{factor.name} | b", to test {factor.name} at each level of a factor b')
    warn_if_additive(fitted, factor, cells[0])
    term = (factor.name, *(pick.factor.name for pick in cells[0]))
    for cell in cells:
        topic = Topic(Section.SIMPLE, words_at(fitted, factor, cell), term=name_at(factor, cell))
        yield hypothesis_of(fitted, fitted.layout.of_contrast(term, *cell), term, topic)

"""Comparisons among the marginal means of one factor: pairs, contrasts and simultaneous intervals."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tablegen.analysis.data.wide_columns import numbers_in, suggest_unequal_steps
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.further_tests import (
    cells_for,
    factor_named,
    levels_in,
    name_at,
    slices,
    term_named,
    warn_if_additive,
    words_at,
)
from tablegen.analysis.hypotheses.model_tests import hypothesis_of
from tablegen.analysis.hypotheses.questions import Estimand, Hypothesis, Question
from tablegen.analysis.sections import Section, Topic, crossed_name
from tablegen.distributions.criteria import catalogue
from tablegen.errors import InputError
from tablegen.linear_model.contrast_text import by_names, is_trend, read_contrast, split_contrast
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, linear_estimate
from tablegen.linear_model.model import full_grid
from tablegen.linear_model.trends import DEGREES, numeric_levels, polynomial
from tablegen.messages import listed
from tablegen.reading.numerals import NUMBER

MAX_PAIRED_LEVELS = 60


def _stating_levels(factor: Factor, numbers: Sequence[float]) -> str:
    return f'--within "{factor.name}={" ".join(f"{x:g}" for x in numbers)}"'


def _warn_of_positions(fitted: Fitted, factor: Factor, by_coefficients: bool) -> None:
    """Warn if a factor's levels are the column positions 1, 2, 3…, but numbers in the column names disagree."""
    columns = fitted.columns_of(factor) if factor.name in fitted.by_position else []
    numbers, positions = numbers_in(columns), list(range(1, len(columns) + 1))
    if numbers != sorted(numbers) or (not by_coefficients and numbers != positions and {*numbers} & {*positions}):
        levels = listed([f"{level} = {name}" for level, name in zip(factor.levels, columns, strict=True)])
        fitted.source.warn(
            f"the levels of {factor.name} are the positions of the columns ({levels}); "
            f"a contrast may name the columns instead, or {_stating_levels(factor, numbers)} states the levels"
        )


def _occasion_names(fitted: Fitted, factor: Factor) -> list[str]:
    """Return, for each level of a factor in a wide file, the name of its first column."""
    codes = full_grid(fitted.layout.within)[factor.name].tolist()
    return [fitted.responses[codes.index(code)] for code in range(len(factor.levels))]


def _warn_of_spacing(fitted: Fitted, factor: Factor, words: str) -> None:
    """Warn if a trend takes equal steps, but the names of the levels or of their columns suggest other ones."""
    is_wide = factor.name in fitted.by_position
    names = _occasion_names(fitted, factor) if is_wide else factor.levels
    if (numeric_levels(factor) and not is_wide) or not suggest_unequal_steps(names):
        return
    places = numbers_in(names)
    cure = f"state the times, as in {_stating_levels(factor, places or range(len(names)))}"
    if not is_wide:
        degrees = [DEGREES[word] for word in DEGREES if word in words.lower()] if places else []
        rows = "; ".join(", ".join(f"{x:.12g}" for x in polynomial(places, degree)) for degree in degrees)
        cure = f"for the spacing in their names give --contrast '{factor.name}: {rows}'"
        cure = cure if rows else "for another spacing, write the levels as numbers"
    fitted.source.warn(f"the trend takes {listed(names)} as equally spaced; {cure}")


def _by_columns(fitted: Fitted, words: str, factor: Factor) -> Contrast | None:
    """Return the contrast of occasions that `words` states by column names, as in "post - pre"; otherwise None."""
    columns = fitted.columns_of(factor)
    with suppress(InputError):
        if columns and not (found := read_contrast(words, Factor(factor.name, tuple(columns)))).by_position:
            return None if is_trend(words) else replace(found, factor=factor)
    return None


def _read(fitted: Fitted, words: str, factor: Factor) -> Contrast:
    columns, by_columns = fitted.columns_of(factor), _by_columns(fitted, words, factor)
    try:
        contrast = read_contrast(words, factor)
    except InputError:
        if not any(name in words and name not in factor.levels for name in columns):
            raise
        return by_columns or replace(read_contrast(words, Factor(factor.name, tuple(columns))), factor=factor)
    if factor.name in fitted.by_position and by_columns and by_columns.coefficients != contrast.coefficients:
        raise InputError(
            f"in the contrast {words}, a number may be a column's name or its position ({listed(columns)} are "
            f'positions 1 to {len(columns)}); for the names, give --within "{factor.name}={" ".join(columns)}"'
        )
    _warn_of_positions(fitted, factor, contrast.by_position or is_trend(words))
    if is_trend(words):
        _warn_of_spacing(fitted, factor, words)
    return contrast


def contrast_of(fitted: Fitted, text: str) -> Contrast:
    name, words = split_contrast(text)
    factor = factor_named(fitted, name)
    contrast = _read(fitted, words, factor)
    if contrast.by_position and factor.name in fitted.in_row_order:
        fitted.source.warn(
            f"the coefficients {'of ' if is_trend(words) else ''}{words} follow the order in which the levels of "
            f"{factor.name} first come ({listed(factor.levels)}); to be free of it, name the levels: "
            f"--contrast '{factor.name}: {by_names(contrast)}'"
        )
    return contrast


def weights_in_words(contrast: Contrast) -> str:
    """Return a sentence that says which level each coefficient of a contrast goes with."""
    rows = (zip(contrast.factor.levels, row, strict=True) for row in contrast.coefficients)
    parts = (listed([f"{level} by {weight:.4g}" for level, weight in row], 50) for row in rows)
    return f"The contrast {contrast.text} weighs {contrast.factor.name} {'; and '.join(parts)}."


def _comparison(fitted: Fitted, linear: LinearHypothesis, term: Term, topic: Topic) -> Hypothesis:
    """Return the hypothesis of a contrast. With one degree of freedom all criteria agree, so it takes T²."""
    found = hypothesis_of(fitted, linear, term, topic)
    return replace(found, criteria=catalogue.FOR_ONE_CONTRAST, has_own_criteria=True) if found.df_h == 1 else found


def _intervals(fitted: Fitted, family: tuple[int, int], linear: LinearHypothesis, topic: Topic) -> Iterator[Estimand]:
    """Yield a contrast's estimate in each response, to be given a simultaneous confidence interval.

    `family` is the (p, df_h) of the set of contrasts over which the intervals hold together.
    """
    for name, column in zip(fitted.tested, linear.u.T, strict=True):
        estimate = linear_estimate(fitted.fit, LinearHypothesis(linear.c, column[:, None]), fitted.noise)
        yield Estimand(topic._replace(section=Section.INTERVALS, response=name), estimate, fitted.fit.df_e, family)


def _typeset(contrast: Contrast) -> str:
    """Return the contrast's text with minus signs for hyphens, except those inside the name of a level."""
    levels = sorted((level for level in contrast.factor.levels if "-" in level), key=len, reverse=True)
    pattern = "|".join([*map(re.escape, levels), "`[^`]*`", "-"])
    return re.sub(pattern, lambda found: "−" if found[0] == "-" else found[0].strip("`"), contrast.text)


def _difference(fitted: Fitted, pair: Contrast) -> str:
    names, weights = fitted.level_names(pair.factor), pair.coefficients[0]
    first, second = (names[weights.index(sign)] for sign in (1.0, -1.0))
    if all(NUMBER.fullmatch(name) for name in names):  # or it would read as a subtraction
        return f"{pair.factor.name} {first} − {pair.factor.name} {second}"
    return f"{first} − {second}"


def _exists_in(fitted: Fitted, contrast: Contrast, cell: Sequence[Contrast]) -> bool:
    """Return whether every level in the contrast occurs at the levels of other factors that `cell` fixes.

    Some may not if the contrast's factor is nested.
    """
    return not cell or {*np.flatnonzero(np.any(contrast.rows, axis=0))} <= {*levels_in(fitted, contrast.factor, cell)}


def _compared(
    fitted: Fitted, contrasts: list[Contrast], section: Section, intervals: bool, cell: Sequence[Contrast]
) -> tuple[list[Hypothesis], list[Estimand]]:
    """Return the hypotheses that contrasts of one factor are 0 and, with `intervals`, the contrasts to estimate.

    `cell` holds the level at which each other factor is fixed.
    """
    hypotheses, estimands, factor = [], list[Estimand](), contrasts[0].factor
    others = tuple(pick.factor.name for pick in cell)
    term, (p, df_h) = (factor.name, *others), fitted.layout.degrees((factor.name,))
    family = p, min(df_h, len(levels_in(fitted, factor, cell)) - 1)
    for contrast in [each for each in contrasts if _exists_in(fitted, each, cell)]:
        linear = fitted.layout.of_contrast(term, contrast, *cell)
        words = _difference(fitted, contrast) if section is Section.PAIRS else _typeset(contrast)
        name = f"{name_at(factor, cell)}: {contrast.text}"
        topic = Topic(section, words_at(fitted, factor, cell), (words,), name, at_each=others)
        hypotheses.append(replace(_comparison(fitted, linear, term, topic), difference=words))
        if intervals and fitted.fit.df_e < p:
            fitted.source.warn("--intervals has none, since there are more variables than error degrees of freedom")
        elif intervals and len(contrast.coefficients) == 1:
            estimands += _intervals(fitted, family, linear, topic)
        elif intervals:
            fitted.source.warn(f"--intervals has none for {contrast.text}; give each part a --contrast of its own")
    return hypotheses, estimands


def _differences(factor: Factor) -> list[Contrast]:
    levels = itertools.combinations(zip(factor.levels, np.eye(len(factor.levels)), strict=True), 2)
    return [Contrast(factor, (tuple(x - y),), f"{a} - {b}") for (a, x), (b, y) in levels]


def pairs(fitted: Fitted, text: str, intervals: bool) -> list[Question]:
    """Compare every two levels of a factor. For "a | b", the pairs at each level of b are a family of their own."""
    factor, cells = slices(fitted, text)
    if len(factor.levels) > MAX_PAIRED_LEVELS:
        raise InputError(f"{factor.name} is over the limit of {MAX_PAIRED_LEVELS} levels for pairs; use --contrast")
    _warn_of_positions(fitted, factor, by_coefficients=False)
    warn_if_additive(fitted, factor, cells[0])
    differences, questions = _differences(factor), list[Question]()
    for cell in cells:
        hypotheses, estimands = _compared(fitted, differences, Section.PAIRS, intervals, cell)
        questions += [*(replace(each, family=name_at(factor, cell)) for each in hypotheses), *estimands]
    return questions


def _interaction(fitted: Fitted, contrast: Contrast, term: Term, cell: Sequence[Contrast]) -> Iterator[Hypothesis]:
    """Yield the hypothesis that the contrast does not vary with the term's other predictors, if it has any."""
    layout, fixed = fitted.layout, [each.factor.name for each in (contrast, *cell)]
    others, difference = [name for name in term if name not in fixed], ""
    if not others:
        return
    if layout.factors.keys() >= {*term}:
        # Where the others have two levels each, the interaction is a difference of differences in the data's units.
        are_pairs = all(len(layout.factors[x].levels) == 2 and not layout.model.outer.get(x) for x in others)
        crossed_with = [_differences(layout.factors[name])[0] for name in others] if are_pairs else []
        linear = layout.of_contrast(term, contrast, *cell, *crossed_with)
        if are_pairs:
            parts = (_typeset(contrast), *(_difference(fitted, each) for each in crossed_with))
            difference = " × ".join(f"({part})" for part in parts)
    elif contrast.factor in layout.within:
        linear = LinearHypothesis(layout.of_term(fitted.fit, term).c, layout.u(term, contrast))
    else:
        fitted.source.warn(f"{contrast.text} compares the means of {contrast.factor.name}; slopes have no contrasts")
        return
    tested, where = tuple(name for name in term if name not in fixed[1:]), ", ".join(pick.text for pick in cell)
    name = " | ".join(filter(None, (term_name(tested), where)))
    effect = " at ".join(filter(None, (crossed_name(tested), where)))
    topic = Topic(Section.CONTRASTS, effect, (_typeset(contrast),), f"{name}: {contrast.text}")
    yield replace(_comparison(fitted, linear, term, topic), difference=difference)


def contrast_test(fitted: Fitted, contrast: Contrast, intervals: bool, terms: Sequence[str]) -> list[Question]:
    """Return the hypothesis that a contrast is 0 and, with `intervals`, its estimands.

    For each interaction in `terms` that includes the contrast's factor, the contrast's part of it is tested too.
    """
    factor, questions = contrast.factor, list[Question]()
    holding = [term for text in terms if (term := term_named(fitted, text)) and factor.name in term]
    for cell in [cell for cell in cells_for(fitted, factor) if _exists_in(fitted, contrast, cell)]:
        hypotheses, estimands = _compared(fitted, [contrast], Section.CONTRASTS, intervals, cell)
        interactions = [each for term in holding for each in _interaction(fitted, contrast, term, cell)]
        questions += [*hypotheses, *interactions, *estimands]
    if not questions:
        outer = listed(fitted.layout.model.outer[factor.name])
        raise InputError(f"{factor.name} is nested in {outer}, and no {outer} has all the levels of {contrast.text}")
    return questions

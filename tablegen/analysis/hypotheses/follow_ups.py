"""Comparisons among the marginal means of one factor: pairs, contrasts and simultaneous intervals."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tablegen.analysis.data.wide_columns import numbers_in
from tablegen.analysis.holm import with_holm
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.further_tests import (
    factor_named,
    name_at,
    slices,
    term_named,
    warn_if_additive,
    words_at,
)
from tablegen.analysis.hypotheses.model_tests import result
from tablegen.analysis.results import Result
from tablegen.distributions.criteria import catalogue
from tablegen.errors import InputError
from tablegen.linear_model.contrast_text import by_names, is_trend, read_contrast, split_contrast
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, interval
from tablegen.linear_model.trends import DEGREES, numeric_levels, polynomial
from tablegen.messages import listed
from tablegen.reading.numerals import NUMBER
from tablegen.spec.findings import Section, Topic, crossed_name

MAX_PAIRED_LEVELS = 60


def _warn_of_positions(fitted: Fitted, factor: Factor, by_coefficients: bool) -> None:
    """Where the numbers in the columns' names could be taken for the levels, or put them in another order."""
    columns = fitted.columns_of(factor)
    numbers, positions = numbers_in(columns), list(range(1, len(columns) + 1))
    if numbers != sorted(numbers) or (not by_coefficients and numbers != positions and {*numbers} & {*positions}):
        levels = listed([f"{level} = {name}" for level, name in zip(factor.levels, columns, strict=True)])
        fitted.source.warn(
            f"the levels of {factor.name} are the positions of the columns ({levels}); "
            "a contrast may name the columns instead"
        )


def _warn_of_spacing(fitted: Fitted, factor: Factor, words: str) -> None:
    """Where equal steps are taken, but the numbers in the names of the levels or columns show others."""
    is_wide = fitted.layout.within == (factor,) and not fitted.is_long
    names = fitted.responses[: len(factor.levels)] if is_wide else factor.levels
    places = numbers_in(names) if is_wide or not numeric_levels(factor) else []
    if len(set(np.diff(places).round(9))) > 1 and len(set(places)) == len(places):
        degrees = [DEGREES[word] for word in DEGREES if word in words.lower()]
        rows = "; ".join(", ".join(f"{x:.12g}" for x in polynomial(places, degree)) for degree in degrees)
        fitted.source.warn(
            f"the trend takes {listed(names)} as equally spaced; for the spacing in their names give "
            f"--contrast '{factor.name}: {rows}'"
        )


def _read(fitted: Fitted, words: str, factor: Factor) -> Contrast:
    columns = fitted.columns_of(factor)
    try:
        contrast = read_contrast(words, factor)
    except InputError:
        if not any(name in words for name in columns):
            raise
        return replace(read_contrast(words, Factor(factor.name, tuple(columns))), factor=factor)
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
            f"the coefficients {'of ' * is_trend(words)}{words} follow the order in which the levels of "
            f"{factor.name} first come "
            f"({listed(factor.levels)}); to be free of it, name the levels: --contrast '{factor.name}: "
            f"{by_names(contrast)}'"
        )
    return contrast


def weights_in_words(contrast: Contrast) -> str:
    """For bare coefficients or a trend, which level each goes with."""
    rows = (zip(contrast.factor.levels, row, strict=True) for row in contrast.coefficients)
    parts = (listed([f"{level} by {weight:.4g}" for level, weight in row], 50) for row in rows)
    return f"The contrast {contrast.text} weighs {contrast.factor.name} {'; and '.join(parts)}."


def _test(fitted: Fitted, term: Term, name: str, hypothesis: LinearHypothesis, topic: Topic) -> Result:
    found = replace(result(fitted, hypothesis, term, name), parts=(), topic=topic)
    return replace(found, criteria=catalogue.FOR_ONE_CONTRAST, fixed=True) if found.df_h == 1 else found


def _intervals(fitted: Fitted, contrast: Contrast, hypothesis: LinearHypothesis, test: Result) -> Iterator[Result]:
    """They hold together for every contrast of this factor, in every combination of the responses."""
    layout = fitted.layout
    (p, df_h), topic = layout.degrees((contrast.factor.name,)), test.about._replace(section=Section.INTERVALS)
    for name, column in zip(fitted.tested, hypothesis.u.T, strict=True):
        found = interval(fitted.fit, LinearHypothesis(hypothesis.c, column[:, None]), fitted.noise)
        observed = replace(test.observed, p=p, given={}, interval=found)
        yield Result(observed, df_h, test.df_e, test.term, catalogue.FOR_INTERVALS, True, name, topic=topic)


def _typeset(contrast: Contrast) -> str:
    """With minus signs in place of the hyphens that stand for them. One inside a level's name stays."""
    levels = sorted((level for level in contrast.factor.levels if "-" in level), key=len, reverse=True)
    pattern = "|".join([*map(re.escape, levels), "`[^`]*`", "-"])
    return re.sub(pattern, lambda found: "−" if found[0] == "-" else found[0].strip("`"), contrast.text)


def _difference(fitted: Fitted, pair: Contrast) -> str:
    names, weights = fitted.level_names(pair.factor), pair.coefficients[0]
    first, second = (names[weights.index(sign)] for sign in (1.0, -1.0))
    if all(NUMBER.fullmatch(name) for name in names):  # or it would read as a subtraction
        return f"{pair.factor.name} {first} − {pair.factor.name} {second}"
    return f"{first} − {second}"


def _compared(
    fitted: Fitted, contrasts: list[Contrast], section: Section, intervals: bool, cell: Sequence[Contrast] = ()
) -> tuple[list[Result], list[Result]]:
    """The tests, and the intervals; in one cell of other factors, if that is given."""
    tests, found = [], list[Result]()
    for contrast in contrasts:
        term = tuple(each.factor.name for each in (contrast, *cell))
        hypothesis = fitted.layout.of_contrast(term, contrast, *cell)
        words = _difference(fitted, contrast) if section is Section.PAIRS else _typeset(contrast)
        topic = Topic(section, words_at(fitted, contrast.factor, cell), (words,))
        tests.append(_test(fitted, term, f"{name_at(contrast.factor, cell)}: {contrast.text}", hypothesis, topic))
        if intervals and fitted.fit.df_e < fitted.layout.degrees(term[:1])[0]:
            fitted.source.warn("--intervals has none, since there are more variables than error degrees of freedom")
        elif intervals and len(contrast.coefficients) == 1:
            found += _intervals(fitted, contrast, hypothesis, tests[-1])
        elif intervals:
            fitted.source.warn(f"--intervals has none for {contrast.text}; give each part a --contrast of its own")
    return tests, found


def pairs(fitted: Fitted, text: str, intervals: bool) -> list[Result]:
    """Within the levels of other factors, each level's pairs are a family of their own."""
    factor, cells = slices(fitted, text)
    if len(factor.levels) > MAX_PAIRED_LEVELS:
        raise InputError(f"{factor.name} is over the limit of {MAX_PAIRED_LEVELS} levels for pairs; use --contrast")
    _warn_of_positions(fitted, factor, by_coefficients=False)
    warn_if_additive(fitted, factor, cells[0])
    levels = itertools.combinations(zip(factor.levels, np.eye(len(factor.levels)), strict=True), 2)
    differences, results = [Contrast(factor, (tuple(x - y),), f"{a} - {b}") for (a, x), (b, y) in levels], []
    for cell in cells:
        tests, found = _compared(fitted, differences, Section.PAIRS, intervals, cell)
        if len(tests) > 1 and any(test.observed.singular for test in tests):
            fitted.source.warn(f"the pairs of {factor.name} are not adjusted for their number, since they have no T²")
        results += with_holm(tests) + found
    return results


def contrast_test(fitted: Fitted, contrast: Contrast, intervals: bool, terms: Sequence[str]) -> list[Result]:
    """And its interaction with the other factors of each of `terms` that holds its factor, as in a plan."""
    layout, (tests, found) = fitted.layout, _compared(fitted, [contrast], Section.CONTRASTS, intervals)
    for term in filter(None, (term_named(fitted, text) for text in terms)):
        if contrast.factor.name not in term or len(term) == 1:
            continue
        if layout.factors.keys() >= {*term}:
            hypothesis = layout.of_contrast(term, contrast)
        elif contrast.factor in layout.within:
            hypothesis = LinearHypothesis(layout.of_term(fitted.fit, term).c, layout.u(term, contrast))
        else:
            fitted.source.warn(
                f"{contrast.text} compares the means of {contrast.factor.name}; slopes have no contrasts"
            )
            continue
        topic = Topic(Section.CONTRASTS, crossed_name(term), (_typeset(contrast),))
        tests.append(_test(fitted, term, f"{term_name(term)}: {contrast.text}", hypothesis, topic))
    return tests + found

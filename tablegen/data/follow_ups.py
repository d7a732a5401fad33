"""Comparisons among the marginal means of one factor: pairs, contrasts and simultaneous intervals."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tablegen.criteria import catalogue
from tablegen.data.fitting import Fitted
from tablegen.data.holm import with_holm
from tablegen.data.model_tests import result
from tablegen.data.results import Result
from tablegen.data.wide_columns import numbers_in
from tablegen.errors import InputError
from tablegen.hypothesis.contrast_text import by_names, read_contrast, split_contrast
from tablegen.hypothesis.contrasts import Contrast
from tablegen.hypothesis.factors import Factor
from tablegen.hypothesis.linear_hypothesis import LinearHypothesis, interval
from tablegen.reading.quoting import listed, quoted, suggestion
from tablegen.reading.rows import plain_name

MAX_PAIRED_LEVELS = 60


def factor_named(fitted: Fitted, name: str) -> Factor:
    """With no name, the only one."""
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


def _columns_of(fitted: Fitted, factor: Factor) -> list[str]:
    """If it is the one factor of a wide file, whose levels are the positions of its columns."""
    return fitted.responses if fitted.layout.within == (factor,) and not fitted.is_long else []


def _warn_of_positions(fitted: Fitted, factor: Factor, by_coefficients: bool) -> None:
    """Where the numbers in the columns' names could be taken for the levels, or put them in another order."""
    columns = _columns_of(fitted, factor)
    numbers, positions = numbers_in(columns), list(range(1, len(columns) + 1))
    if numbers != sorted(numbers) or (not by_coefficients and numbers != positions and {*numbers} & {*positions}):
        levels = listed([f"{level} = {name}" for level, name in zip(factor.levels, columns, strict=True)])
        fitted.source.warn(
            f"the levels of {factor.name} are the positions of the columns ({levels}); "
            "a contrast may name the columns instead"
        )


def _read(fitted: Fitted, words: str, factor: Factor) -> Contrast:
    columns = _columns_of(fitted, factor)
    try:
        contrast = read_contrast(words, factor)
    except InputError:
        if not any(name in words for name in columns):
            raise
        return replace(read_contrast(words, Factor(factor.name, tuple(columns))), factor=factor)
    _warn_of_positions(fitted, factor, contrast.by_position)
    return contrast


def contrast_of(fitted: Fitted, text: str) -> Contrast:
    name, words = split_contrast(text)
    factor = factor_named(fitted, name)
    contrast = _read(fitted, words, factor)
    if contrast.by_position and factor.name in fitted.in_row_order:
        fitted.source.warn(
            f"the coefficients {words} follow the order in which the levels of {factor.name} first come "
            f"({listed(factor.levels)}); to be free of it, name the levels: --contrast '{factor.name}: "
            f"{by_names(contrast)}'"
        )
    return contrast


def weights_in_words(contrast: Contrast) -> str:
    """For bare coefficients, which level each goes with."""
    rows = (zip(contrast.factor.levels, row, strict=True) for row in contrast.coefficients)
    parts = (listed([f"{level} by {weight:.4g}" for level, weight in row], 50) for row in rows)
    return f"The contrast {contrast.text} weighs {contrast.factor.name} {'; and '.join(parts)}."


def _test(fitted: Fitted, contrast: Contrast, hypothesis: LinearHypothesis) -> Result:
    name = contrast.factor.name
    found = replace(result(fitted, hypothesis, (name,), f"{name}: {contrast.text}"), parts=())
    return replace(found, criteria=catalogue.FOR_ONE_CONTRAST, fixed=True) if found.df_h == 1 else found


def _intervals(fitted: Fitted, contrast: Contrast, hypothesis: LinearHypothesis, test: Result) -> Iterator[Result]:
    """They hold together for every contrast of this factor, in every combination of the responses."""
    layout = fitted.layout
    p, df_h = layout.degrees((contrast.factor.name,))
    for name, column in zip(["mean"] if layout.within else fitted.responses, hypothesis.u.T, strict=True):
        found = interval(fitted.fit, LinearHypothesis(hypothesis.c, column[:, None]), fitted.noise)
        observed = replace(test.observed, p=p, given={}, interval=found)
        yield Result(observed, df_h, test.df_e, test.term, catalogue.FOR_INTERVALS, True, name)


def _compared(fitted: Fitted, contrasts: list[Contrast], intervals: bool) -> tuple[list[Result], list[Result]]:
    """The tests, and the intervals."""
    tests, found = [], list[Result]()
    for contrast in contrasts:
        hypothesis = fitted.layout.of_contrast((contrast.factor.name,), contrast)
        tests.append(_test(fitted, contrast, hypothesis))
        if intervals and len(contrast.coefficients) == 1:
            found += _intervals(fitted, contrast, hypothesis, tests[-1])
        elif intervals:
            fitted.source.warn(f"--intervals has none for {contrast.text}; give each part a --contrast of its own")
    return tests, found


def pairs(fitted: Fitted, name: str, intervals: bool) -> list[Result]:
    factor = factor_named(fitted, name)
    if len(factor.levels) > MAX_PAIRED_LEVELS:
        raise InputError(f"{factor.name} is over the limit of {MAX_PAIRED_LEVELS} levels for pairs; use --contrast")
    _warn_of_positions(fitted, factor, by_coefficients=False)
    levels = itertools.combinations(zip(factor.levels, np.eye(len(factor.levels)), strict=True), 2)
    differences = [Contrast(factor, (tuple(x - y),), f"{a} - {b}") for (a, x), (b, y) in levels]
    tests, found = _compared(fitted, differences, intervals)
    return with_holm(tests) + found


def contrast_test(fitted: Fitted, contrast: Contrast, intervals: bool) -> list[Result]:
    tests, found = _compared(fitted, [contrast], intervals)
    return tests + found

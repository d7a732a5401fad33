"""This module describes a planned design and its hypothesis in words, for a methods section."""

from collections.abc import Iterable

from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import Layout
from tablegen.messages import counted

ONE_FACTOR = "group"
"""The between-subjects factor has this name if the user gives it none."""


def _crossing(factors: Iterable[Factor]) -> str:
    return " × ".join(f"{factor.name} at {len(factor.levels)} levels" for factor in factors)


def design_words(layout: Layout) -> str:
    between, within = layout.model.factors.values(), layout.within
    if within and between:
        return f"a mixed design ({_crossing(between)} between subjects, {_crossing(within)} within)"
    if within:
        return f"a repeated-measures design ({_crossing(within)})"
    responses = counted(layout.measures, "response")
    if len(between) > 1:
        return f"a factorial design ({_crossing(between)}) on {responses}"
    return f"a {'one-way' if between else 'paired' if layout.paired else 'one-sample'} design on {responses}"


def hypothesis_words(layout: Layout, term: Term, contrast: Contrast | None) -> str:
    if contrast:
        words = f"the contrast {contrast.text} of {contrast.factor.name}"
        return f"{words} in {term_name(term)}" if len(term) > 1 else words
    if not term:
        return "the mean differences" if layout.paired else "the means"
    return "equal means" if [*layout.factors] == [*layout.model.factors] == [ONE_FACTOR] else term_name(term)

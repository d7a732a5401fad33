"""Where the tests of a model may not answer the question that its user has."""

import itertools
from collections.abc import Sequence

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.linear_model.factors import Term, term_name
from tablegen.messages import listed

_CENTRED = 1e-9
"""A covariate whose mean is this share of its spread is centred already."""


def nesting_cure(fitted: Fitted) -> str:
    """For a model that crosses two factors of which one is nested in the other; otherwise nothing."""
    model = fitted.layout.model
    for outer, inner in itertools.permutations(model.factors.values(), 2):
        cells = set(zip(model.values[outer.name].tolist(), model.values[inner.name].tolist(), strict=True))
        if len(cells) == len(inner.levels) > len(outer.levels) and outer.name not in model.outer[inner.name]:
            nested = f"{fitted.typed[outer.name]}/{fitted.typed[inner.name]}"
            return f"each {inner.name} has one {outer.name} only, so write {nested}"
    return ""


def _warn_of_zero(fitted: Fitted, terms: Sequence[Term]) -> None:
    model, affected = fitted.layout.model, dict[str, list[str]]()
    for term in terms:
        for name in model.tested_at_zero(fitted.layout.between_part(term)):
            if abs(np.mean(model.values[name])) > _CENTRED * np.std(model.values[name]):
                affected.setdefault(name, []).append(term_name(term))
    for name, names in affected.items():
        fitted.source.warn(
            f"{listed(names)} {'are' if len(names) > 1 else 'is'} tested at {name} = 0, as type III has it; to test at "
            f"the mean, {np.mean(model.values[name]):.4g}, where pairs and contrasts are taken, "
            f"write center({fitted.typed[name]}) in the model"
        )


def _warn_of_nesting(fitted: Fitted) -> None:
    for name, outer in fitted.layout.model.outer.items():
        if outer:
            fitted.source.warn(
                f"{name} is nested in {listed(outer)}, and its levels are taken as fixed; if each {name} is a unit "
                f"drawn at random, take it out of the model and give --subject {term_name((*outer, name))} --average"
            )


def _warn_of_missing_margins(fitted: Fitted) -> None:
    """R drops a margin that is only part of an earlier term, as it does a from a:x + a:b, and fits a smaller model."""
    model = fitted.layout.model
    for count, term in enumerate(model.terms):
        for name in [name for name in term if name in model.factors and len(term) > 1]:
            margin = tuple(each for each in term if each != name)
            r_drops_it = any({*margin} <= {*earlier} for earlier in model.terms[:count])
            if r_drops_it and any(name not in each.factors for each in model.components[term]):
                fitted.source.warn(
                    f"the model has {term_name(term)} without {term_name(margin)}, and so tests them together, "
                    f"where R would fit no {term_name(margin)}; add that term to test them apart"
                )


def advise(fitted: Fitted, terms: Sequence[Term], kind: int) -> None:
    """`terms` are those that are shown."""
    if kind == 3:
        _warn_of_zero(fitted, terms)
    _warn_of_nesting(fitted)
    _warn_of_missing_margins(fitted)

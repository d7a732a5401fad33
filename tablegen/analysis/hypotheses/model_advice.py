"""Warnings about models whose tests may not answer the question that their user has in mind."""

import itertools
from collections.abc import Sequence

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.linear_model.factors import Term, term_name
from tablegen.messages import listed

_CENTRED = 1e-9
"""A covariate counts as centred if its mean is under this share of its standard deviation."""


def nesting_cure(fitted: Fitted) -> str:
    """Return advice to nest one factor in another, if the model crosses them but the data nest them; else ""."""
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
            f"{listed(names)} {'are' if len(names) > 1 else 'is'} tested at {name} = 0 in type III tests; to test at "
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
    """Warn of an interaction whose lower-order term is missing, where R would fit a smaller model than we do.

    R does so if the missing term is part of an earlier one, as a is in a:x + a:b.
    """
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
    """Warn of likely misunderstandings of the model. `terms` are those shown, and `kind` is the type, 2 or 3."""
    if kind == 3:
        _warn_of_zero(fitted, terms)
    _warn_of_nesting(fitted)
    _warn_of_missing_margins(fitted)

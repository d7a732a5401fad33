"""This module turns a pilot study's data into the keys of a plan, which takes their estimates as true."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from tablegen.analysis.data.matrix_files import looks_like_matrix
from tablegen.analysis.data.sample import Sample, named
from tablegen.analysis.hypotheses import analyses
from tablegen.analysis.hypotheses.analysis_choice import (
    Reader,
    check_keys_go_together,
    design_of,
    fitted_model,
    read_columns,
    sample_of,
)
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.follow_ups import contrast_of, weights_in_words
from tablegen.analysis.hypotheses.questions import Questions, hypotheses_among
from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.errors import InputError
from tablegen.linear_model.factors import crossed_terms
from tablegen.linear_model.one_way import centred
from tablegen.messages import listed
from tablegen.numerics.logs import Array
from tablegen.spec import keys as k
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document
from tablegen.spec.values import Raw

OPTIMISTIC = (
    "A pilot's effect is optimistic: it includes the pilot's own noise, so the power is likely to be lower than stated."
)
POOLED = "The plan pools the groups' covariance matrices into one, though the Welch–James test does not."


class Pilot(NamedTuple):
    """The values that a pilot study's data give to the keys of a plan, with sentences that say what data were used."""

    keys: dict[str, Raw]
    account: str


def _written(matrix: Array) -> Raw:
    return [[repr(float(entry)) for entry in row] for row in matrix]


def _moments(means: Array, error: Array, df_e: int) -> dict[str, Raw]:
    if df_e < 1:
        raise InputError("the pilot leaves no degrees of freedom for the covariance; it needs more subjects")
    return {"means": _written(means), "covariance": _written(error.T @ error / df_e)}


def _of_model(fitted: Fitted, texts: Sequence[str], has_unequal_groups: bool) -> Pilot:
    fit, model = fitted.fit, fitted.layout.model
    between = [*model.factors.values()]
    slopes = [term for term in model.terms if term and model.factors.keys().isdisjoint(term)]
    if {*model.terms} != {*crossed_terms(between), *slopes}:
        raise InputError(
            "a plan has factors that are all crossed, and covariates with one slope each; "
            "put * between the factors, and + before each covariate"
        )
    if slopes and not (between or fitted.layout.within):
        raise InputError(
            "a plan adjusts for covariates but does not test them, and this model has no factor to test; "
            "to plan a regression, give the predictors as x and the responses as y"
        )
    if fitted.layout.within and fitted.layout.measures > 1:
        raise InputError("a plan with repeated measures has one measure; name one response")
    if aliasing := fit.aliasing():
        raise InputError(f"{aliasing}, and a plan needs the means of every group")
    keys = _moments(fit.weighted(fit.weights(model.marginal_means(tuple(model.factors)))), fit.error, fit.df_e)
    if slopes:
        keys["covariates"] = str(len(slopes))
    for key, factors in (("between", between), ("within", fitted.layout.within)):
        if factors:
            keys[key] = {factor.name: str(len(factor.levels)) for factor in factors}
    for factor in between:
        if has_unequal_groups and factor.name in fitted.in_row_order:
            fitted.source.warn(
                f"the sizes follow the order in which the levels of {factor.name} first come "
                f"({listed(factor.levels)}); list them in that order"
            )
    contrasts = [contrast_of(fitted, text) for text in texts]
    if contrasts:
        keys["contrast"] = [
            f"{each.factor.name}: " + "; ".join(", ".join(f"{x:.12g}" for x in row) for row in each.coefficients)
            for each in contrasts
        ]
    return Pilot(keys, " ".join([fitted.account, *(weights_in_words(each) for each in contrasts if each.by_position)]))


def _of_one_sample(sample: Sample) -> Pilot:
    keys = _moments(sample.table.mean(axis=0, keepdims=True), centred(sample.table), len(sample.table) - 1)
    return Pilot(keys, sample.account(named("Responses", sample.names)))


def _of_correlation(questions: Questions) -> Pilot:
    test = hypotheses_among(questions.main)[0]
    if test.observed.singular:
        raise InputError(test.observed.singular)
    rho: Raw = [[f"{math.sqrt(root / (1 + root)):.6g}" for root in test.observed.roots]]
    return Pilot({"p": str(test.observed.p), "df_h": str(test.df_h), "rho": rho}, questions.account)


def _has_unpooled_test(document: Document) -> bool:
    """Return whether the spec or one of its cases names a test that estimates each group's own covariance matrix."""
    top = document.data if isinstance(document.data, dict) else {}
    names: list[str] = []
    for keys in (top, *(top.get(k.CASES.name) or ())):
        if isinstance(keys, dict) and k.CRITERION.name in keys:
            with suppress(ValueError):  # the reader of the spec reports a bad name
                names += k.CRITERION.kind.parse(keys[k.CRITERION.name])
    return any(CRITERIA[name].needs_rows for name in names if name in CRITERIA)


def read_pilot(document: Document, keys: Values, read: Reader, has_unequal_groups: bool) -> Pilot:
    check_keys_go_together(document, keys)
    design, frame = design_of(document, keys), read_columns(document, keys, read)
    if looks_like_matrix(frame):
        raise InputError("this is a correlation or covariance matrix, and a pilot needs a row for each subject")
    if design is k.X_SET:
        return _of_correlation(analyses.correlation(sample_of(document, keys, frame), len(keys[k.X_SET])))
    if design in (k.PAIRED, k.MU):
        return _of_one_sample(sample_of(document, keys, frame))
    pilot = _of_model(fitted_model(document, keys, frame), keys.get(k.CONTRAST) or (), has_unequal_groups)
    if "between" in pilot.keys and _has_unpooled_test(document):
        return pilot._replace(account=f"{pilot.account} {POOLED}")
    return pilot

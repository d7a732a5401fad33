"""A pilot study's data → the keys of a plan that takes its estimates for the truth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tablegen.data.factors import Factor
from tablegen.data.fitting import Fit
from tablegen.data.follow_ups import comparisons
from tablegen.data.hypotheses import Analysis, centred, named
from tablegen.data.sample import Sample
from tablegen.errors import InputError
from tablegen.numerics.logs import Array
from tablegen.spec.contrast_text import coefficients, split_contrast
from tablegen.spec.values import Raw

OPTIMISTIC = (
    "A pilot's effect is optimistic: it includes the pilot's own noise, so the power is likely to be lower than stated."
)


class Pilot(NamedTuple):
    keys: dict[str, Raw]
    account: str


def _written(matrix: Array) -> Raw:
    return [[repr(float(entry)) for entry in row] for row in matrix]


def _moments(means: Array, error: Array, df_e: int) -> dict[str, Raw]:
    if df_e < 1:
        raise InputError("the pilot leaves no degrees of freedom for the covariance; it needs more subjects")
    return {"means": _written(means), "covariance": _written(error.T @ error / df_e)}


def of_model(fitted: Fit, contrasts: Sequence[str]) -> Pilot:
    model = fitted.model
    factors = [each for each in model.predictors if isinstance(each, Factor)]
    if len(factors) < len(model.predictors) or len(model.terms) != 2 ** len(factors):
        raise InputError("a plan has only factors, all crossed; write the model as y1 + y2 ~ a * b, with no slope")
    if aliasing := model.aliasing():
        raise InputError(f"{aliasing}, and a plan needs the means of every group")
    keys = _moments(model.cell_means(), model.error, model.df_e)
    between = [(name, len(each.levels)) for name, each in zip(model.names, factors, strict=True)]
    for key, crossing in (("between", between), ("within", fitted.occasions)):
        if crossing:
            keys[key] = {name: str(levels) for name, levels in crossing}
    numbered: list[Raw] = []
    for factor, words in map(split_contrast, contrasts):
        among = comparisons(fitted, factor)
        rows = coefficients(words, among.name, among.levels)
        numbered.append(f"{among.name}: " + "; ".join(", ".join(f"{x:.12g}" for x in row) for row in rows))
    return Pilot(keys | ({"contrast": numbered} if numbered else {}), fitted.account)


def of_one_sample(sample: Sample) -> Pilot:
    keys = _moments(sample.table.mean(axis=0, keepdims=True), centred(sample.table), len(sample.table) - 1)
    return Pilot(keys, sample.account(named("Responses", sample.names)))


def of_correlation(analysis: Analysis) -> Pilot:
    test = analysis.hypotheses[0]
    if test.observed.singular:
        raise InputError(test.observed.singular)
    rho: Raw = [[f"{math.sqrt(root / (1 + root)):.6g}" for root in test.observed.roots]]
    return Pilot({"p": str(test.observed.p), "df_h": str(test.df_h), "rho": rho}, analysis.account)

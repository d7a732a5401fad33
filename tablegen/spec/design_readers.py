"""This module reads a cell's parameters into a design and an alternative hypothesis, for each kind of design."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import BivariateDesign, DempsterDesign, Design, RootDesign
from tablegen.distributions.nonnull.alternative import NULL_HYPOTHESIS, Alternative
from tablegen.distributions.nonnull.bivariate import cone_half_angle, whitened_mean
from tablegen.distributions.null.parameters import INFINITE_DF, RootParameters
from tablegen.errors import InputError
from tablegen.linear_model import observed
from tablegen.spec import keys
from tablegen.spec.covariance_tests import read_groups, read_one_matrix
from tablegen.spec.declaration import Key, KeyProblem, Values, field_text
from tablegen.spec.keys import DF_E, DF_H, MAX_ROOTS, M, N, P, S
from tablegen.spec.values import NOISE, Vector

ROOT_MODELS = (keys.OMEGA, keys.RHO, keys.RHO2, keys.LAMBDA)
Reading = tuple[Design, Alternative]


def design_by_degrees(p: Decimal, df_h: Decimal, df_e: Decimal, two_samples: bool = False) -> RootDesign:
    """Return the design with p variables and these degrees of freedom, or raise InputError if no test exists.

    `two_samples` is true for a comparison of two covariance matrices, which also needs df_h ≥ p.
    """
    if df_e < p:
        raise InputError(
            f"needs df_e ≥ p, but df_e = {field_text(df_e)} and p = {field_text(p)}; "
            "with more variables than error degrees of freedom, use criterion rotation-f on data, or dempster"
        )
    if df_h < p and two_samples:
        raise InputError(
            f"two covariance matrices need df_h ≥ p, but df_h = {field_text(df_h)} and p = {field_text(p)}"
        )
    if df_h < p and df_h % 1:
        raise InputError(f"df_h must be whole when it is below p, but it is {field_text(df_h)}")
    if min(p, df_h) > MAX_ROOTS:
        raise InputError(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    return RootDesign(RootParameters.of_design(int(p), float(df_h), float(df_e)), df_e)


def without_noise(roots: Vector, null: int = 0) -> Vector:
    """Return the roots that differ from their `null` value by more than an eigenvalue routine's rounding error."""
    noise = NOISE * max((abs(float(root)) for root in roots), default=0.0)
    return tuple(root for root in roots if abs(float(root) - null) > noise)


def _non_null(place: Values, key: Key[Vector], s: int) -> tuple[float, ...]:
    """Return the non-null roots given under `key`, largest first; raise InputError if there are more than s."""
    roots = [float(root) for root in without_noise(place.get(key) or (), key.kind.null_root or 0)]
    if len(roots) > s:
        raise InputError(f"{key} has {len(roots)} non-null roots, but these dimensions allow at most {s}")
    return tuple(sorted(roots, reverse=True))


def _roots(place: Values, criterion: Criterion) -> Reading:
    place.exclude((S, M, N), (P, DF_H, DF_E), "give the dimensions as s, m, n or as p, df_h, df_e")
    place.exclude((keys.RHO,), (keys.RHO2,), "give the correlations squared or not")
    place.exclude((keys.OMEGA, keys.LAMBDA), (keys.RHO, keys.RHO2), "correlations are a model of their own")
    if place.among(S, M, N):
        place.need(S, M, N, why="give s, m, n or p, df_h, df_e")
        n = min(place[N], Decimal(INFINITE_DF) / 2)
        design = RootDesign(RootParameters(int(place[S]), float(place[M]), float(n)), 2 * n + place[S] + 1)
    else:
        if criterion.usual_df_h and DF_H not in place:
            place |= {DF_H: Decimal(criterion.usual_df_h)}
        place.need(P, DF_H, DF_E, why="give s, m, n or p, df_h, df_e")
        df_e = min(place[DF_E], Decimal(INFINITE_DF))
        design = design_by_degrees(place[P], place[DF_H], df_e, criterion.two_samples or keys.LAMBDA in place)
    if not place.among(*ROOT_MODELS):
        return design, NULL_HYPOTHESIS
    omega, rho, rho2, ratios = (_non_null(place, key, design.params.s) for key in ROOT_MODELS)
    return design, Alternative(omega, rho2 or tuple(sorted((r * r for r in rho if r * r), reverse=True)), ratios)


def _wishart(place: Values, criterion: Criterion) -> Reading:
    place.need(P, DF_H, why=f"{criterion.name} needs p and df_h")
    if criterion.needs_full_rank and place[DF_H] < place[P]:
        raise InputError(f"needs df_h ≥ p, but df_h = {field_text(place[DF_H])}, and so the smallest root is 0")
    return _roots(place | {DF_E: Decimal(INFINITE_DF)}, criterion)


def _dempster(place: Values, criterion: Criterion) -> Reading:
    place.exclude((S, M, N), (P, DF_H, DF_E), "give the dimensions as p, df_h, df_e")
    why = f"{criterion.name} needs p, df_h and df_e"
    if place[keys.QUANTITY] == "power":
        why += "; to plan a study for its test of data, use rotation-f"
    place.need(P, DF_H, DF_E, why=why)
    place.exclude((keys.SIGMA,), (keys.COVARIANCE,), "give Σ one way")
    for key in place.among(*ROOT_MODELS) if place[keys.QUANTITY] != "test" else ():
        raise KeyProblem(key, f"{criterion.name} takes no alternative; give it a case or a spec of its own")
    sigma = tuple(map(float, place.get(keys.SIGMA) or ()))
    if keys.COVARIANCE in place:
        factor = observed.symmetric_factor(np.array(place[keys.COVARIANCE], float), "covariance")
        sigma = tuple(float(value) ** 2 for value in np.linalg.svd(factor, compute_uv=False))
    if sigma and len(sigma) != place[P]:
        raise InputError(f"sigma has {len(sigma)} eigenvalues but p = {place[P]}; give all p of them")
    if sigma and not any(sigma):
        raise InputError("sigma needs at least one positive eigenvalue")
    return DempsterDesign(int(place[P]), float(place[DF_H]), float(place[DF_E]), sigma), Alternative()


def _bivariate(place: Values, criterion: Criterion) -> Reading:
    place.need(keys.CORRELATION, keys.DF, why=f"{criterion.name} needs correlation and df")
    place.exclude((keys.MEAN,), (keys.DELTA, keys.DIRECTION), "give the alternative one way")
    if place.among(keys.DELTA, keys.DIRECTION):
        place.need(keys.DELTA, keys.DIRECTION, why="delta goes with direction: equal or first")
    if isinstance(correlation := place[keys.CORRELATION], tuple):
        raise KeyProblem(keys.CORRELATION, f"{criterion.name} takes numbers, not a matrix")
    design, mean = BivariateDesign(float(correlation), float(place[keys.DF])), place.get(keys.MEAN)
    if mean is not None:
        if len(mean) != 2:
            raise KeyProblem(keys.MEAN, "give pairs, such as [[1, 0], [1, 1]]")
        return design, Alternative(mean=whitened_mean(design.correlation, *map(float, mean)))
    angle = cone_half_angle(design.correlation) if place.get(keys.DIRECTION) == "first" else 0.0
    return design, Alternative(mean=(float(place.get(keys.DELTA) or 0), angle))


class DesignReader(NamedTuple):
    """A DesignReader holds the function that reads one kind of design, and the quantities offered for that design."""

    read: Callable[[Values, Criterion], Reading]
    quantities: tuple[str, ...] = ("critical-value", "p-value", "power")


READERS = {
    "roots": DesignReader(_roots, tuple(keys.QUANTITY.kind.captions)),
    "dempster": DesignReader(_dempster, ("critical-value", "p-value", "power", "test")),
    "averaged": DesignReader(_dempster, ("power", "sample-size", "detectable-effect", "test")),
    "cells": DesignReader(_dempster, ("power", "sample-size", "detectable-effect", "test")),
    "bivariate": DesignReader(_bivariate),
    "wishart": DesignReader(_wishart),
    "groups": DesignReader(read_groups, ("critical-value", "p-value", "power", "test")),
    "matrix": DesignReader(read_one_matrix, ("critical-value", "p-value", "power", "test")),
}

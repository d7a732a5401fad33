"""This module reads the effect of a planned study from whichever keys of the spec state it."""

import decimal
import itertools
from decimal import Decimal
from functools import lru_cache

import numpy as np

from tablegen.errors import InputError
from tablegen.messages import counted, listed
from tablegen.numerics.wide import WIDE
from tablegen.spec import keys as k
from tablegen.spec.declaration import KeyProblem, Values, field_text
from tablegen.spec.design_readers import without_noise
from tablegen.spec.plans.covariance import Covariance, check_common_correlation
from tablegen.spec.plans.effects import (
    CohensF,
    Correlations,
    Effect,
    GivenRoots,
    Means,
    UnivariateEffect,
    cohens_gain,
    of_means,
    roots_of_eta_squared,
)
from tablegen.spec.plans.plan_layout import PlannedTest

_MEANS_KEYS = (k.MEANS, k.COVARIANCE, k.SD, k.AR1, k.NULL_MEANS)
DEPARTURE_KEYS = (k.COVARIANCE_RATIO, k.GROUP_COVARIANCES, k.ERRORS)
_WAYS_TO_STATE_EFFECT = ((k.F2,), (k.ETA2,), (k.COHEN_F,), (k.EFFECT,), (k.RHO,), (k.RHO2,), _MEANS_KEYS)
EFFECT_SIZE_KEYS = (k.F2, k.ETA2, k.COHEN_F, k.EFFECT)
_OUTSIDE = "if the errors are not normal, the covariance matrices differ, or the test is welch-james"
_of_means = lru_cache(maxsize=64)(of_means)


def _read_means(place: Values, test: PlannedTest) -> Means:
    """Read a planned study's population means and covariance matrices. If no means are given, all are equal."""
    covariance, responses = Covariance.of(place), test.layout.responses
    if place[k.QUANTITY] != "power" or k.NULL_MEANS in place:
        stated = place.among(*_MEANS_KEYS)
        place.need(k.MEANS, why=f"{stated[0]} goes with means" if stated else f"the answer depends on them {_OUTSIDE}")
    # A true size does not depend on a common scale. Outside the model, the covariance matrix is by default I.
    needs_scale = k.MEANS in place and (place.among(k.CORRELATION, k.AR1) or not place.among(*DEPARTURE_KEYS))
    if needs_scale and not place.among(k.COVARIANCE, k.GROUP_COVARIANCES):
        in_units = "sd: 1" if responses == 1 or place.among(k.CORRELATION, k.AR1) else "sd: 1 and correlation: 0"
        place.need(k.SD, why=f"means go with covariance, or with sd and correlation; in standard units, {in_units}")
    if k.SD in place and responses > 1 and k.AR1 not in place:
        place.need(k.CORRELATION, why="sd goes with correlation (0 if the variables are independent) or with ar1")
    null = place.get(k.NULL_MEANS)
    if null is not None and len(null) != test.layout.measures:
        raise InputError(f"mu has {len(null)} means for {counted(test.layout.measures, 'response')}; give one each")
    means = place.get(k.MEANS) or ((Decimal(0),) * responses,) * test.groups
    return _of_means(test.layout, test.term, test.contrast, means, covariance, null)


def _read_effect_of_study(place: Values, test: PlannedTest) -> Means:
    """Read the effect of a study that is simulated, or whose groups' covariance matrices are stated one by one."""
    for key in place.among(*EFFECT_SIZE_KEYS):
        if np.any(place[key]):  # type: ignore[call-overload]
            raise KeyProblem(key, f"does not fix the means, on which the answer depends {_OUTSIDE}; give means")
    return _read_means(place, test)


def _equal_root_count(place: Values, s: int) -> tuple[int, str]:
    """Return how many of the s noncentrality roots share the effect size equally, and a phrase that says so."""
    if s == 1:
        return 1, ""
    return (1, f", all in one of the {s} roots") if place[k.ROOTS] == "one" else (s, f", with {s} equal roots")


def _of_f_squared(place: Values, s: int) -> tuple[str, tuple[float, ...]]:
    """Return a description of the effect that is given as f² or η², and its noncentrality roots per subject."""
    key, name = (k.F2, "f²") if k.F2 in place else (k.ETA2, "partial η²")
    given, (count, words) = place[key], _equal_root_count(place, s)
    roots = roots_of_eta_squared(WIDE.divide(given, WIDE.add(1, given)) if key is k.F2 else given, s, count)
    if roots is None:
        raise InputError(
            f"{key} = {field_text(given)} is too large for one root of {s}, "
            f"which gives f2 under 1/{s - 1} and eta2 under 1/{s}; use roots: equal"
        )
    return f"{name} = {field_text(given)}{words}", roots


def _of_univariate_f(place: Values, s: int, p: int) -> UnivariateEffect:
    """Read the η² or f² of a univariate F over p contrasts, whose noncentrality is N·p·f², with f² = η²/(1 − η²)."""
    name, given = ("f²", place[k.F2]) if k.F2 in place else ("partial η²", place[k.ETA2])
    f2, count = float(given if k.F2 in place else WIDE.divide(given, 1 - given)), _equal_root_count(place, s)[0]
    words = f"{name} = {field_text(given)} for the univariate F under sphericity"
    return UnivariateEffect(words, (p * f2 / count,) * count if f2 else ())


def _listed_roots(place: Values, s: int) -> tuple[str, tuple[float, ...]]:
    """Return a description of the effect that is given as roots or correlations, and its roots per subject."""
    key = next(key for key in (k.EFFECT, k.RHO, k.RHO2) if key in place)
    given = without_noise(place[key])
    if len(given) > s:
        raise InputError(f"{key} has at most {s} non-null roots in this design, but {len(given)} are given")
    with decimal.localcontext(WIDE):
        squares = [each * each if key is k.RHO else each for each in given]
        roots = given if key is k.EFFECT else [square / (1 - square) for square in squares]
    name = {k.EFFECT: "noncentrality roots per subject", k.RHO: "ρ", k.RHO2: "ρ²"}[key]
    return f"{name} = {listed([*map(field_text, given)] or ['0'], 50)}", tuple(sorted(map(float, roots), reverse=True))


def _of_cohens_f(place: Values, s: int, test: PlannedTest, by_traces: bool) -> CohensF:
    """Read an effect that is stated as Cohen's f. If the detectable effect is being sought, f is taken to be 1."""
    layout, correlation, words = test.layout, Decimal(0), ""
    if layout.measures > 1 or layout.paired:
        cure = "for pairs give within: {time: 2}" if layout.paired else "for several give means, or f2 with wilks"
        raise InputError(f"Cohen's f is for one response, measured once or repeatedly; {cure}")
    if layout.within:
        place.need(k.CORRELATION, why="Cohen's f for repeated measures goes with the correlation of any two occasions")
        if isinstance(given := place[k.CORRELATION], tuple):
            raise KeyProblem(k.CORRELATION, "Cohen's f takes one for every pair; a matrix goes with means and sd")
        check_common_correlation(correlation := given, layout.responses)
        words = f", with a correlation of {field_text(correlation)} between any two occasions"
    gain = cohens_gain(layout.responses, correlation, layout.between_part(test.term) != test.term)
    count, shape = _equal_root_count(place, s)
    f = place.get(k.COHEN_F)
    words += "" if by_traces and k.ROOTS not in place else shape.replace(", with", " and")
    root = gain * float(1 if f is None else f) ** 2 / count
    return CohensF(words if f is None else f"Cohen's f = {field_text(f)}{words}", (root,) * count if root else (), gain)


def read_effect(
    place: Values, s: int, test: PlannedTest | None, by_traces: bool = False, needs_means: bool = False
) -> Effect:
    """Read the effect of a planned study with s roots from the parameters of one cell.

    `test` is None for a study of canonical correlation. `by_traces` is true for a test based on tr H / tr E, and
    `needs_means` for a study whose power depends on more than the roots. If the detectable effect is being sought, only
    the proportions of the roots are needed. The power of a plan with no effect is its true size.
    """
    for index, way in enumerate(_WAYS_TO_STATE_EFFECT):
        place.exclude(
            way, [key for other in _WAYS_TO_STATE_EFFECT[index + 1 :] for key in other], "give the effect one way"
        )
    place.exclude((k.EFFECT, k.RHO, k.RHO2, *_MEANS_KEYS), (k.ROOTS,), "it says how f2 or eta2 is shared")
    kind = GivenRoots if test else Correlations
    if test and needs_means:
        return _read_effect_of_study(place, test)
    if test and place.among(*_MEANS_KEYS):
        return _read_means(place, test)
    if place[k.QUANTITY] == "power" and not place.among(*itertools.chain(*_WAYS_TO_STATE_EFFECT)):
        return _read_means(place, test) if test and k.CORRELATION in place else kind("no effect", ())
    sought = place[k.QUANTITY] == "detectable-effect" and k.EFFECT not in place
    if test and (k.COHEN_F in place or (sought and (by_traces or k.CORRELATION in place))):
        return _of_cohens_f(place, s, test, by_traces)
    if test and by_traces and test.layout.responses > 1 and place.among(k.F2, k.ETA2):
        return _of_univariate_f(place, s, test.layout.degrees(test.term, test.contrast)[0])
    if test and by_traces and (test.layout.responses > 1 or not place.among(k.F2, k.ETA2, k.EFFECT)):
        cure = "give eta2, cohen_f, or means with sd; the last two need a correlation for repeated measures"
        if k.EFFECT in place:
            raise InputError(f"effect holds the roots of a multivariate test; for {place[k.CRITERION]} {cure}")
        raise KeyProblem(k.COHEN_F, f"missing; {cure}")
    if place.among(k.F2, k.ETA2):
        return kind(*_of_f_squared(place, s))
    if place.among(k.EFFECT, k.RHO, k.RHO2):
        return kind(*_listed_roots(place, s))
    if place[k.QUANTITY] != "detectable-effect":
        raise KeyProblem(k.F2, "missing; give the effect as f2, eta2, cohen_f or effect, as means with sd, or as rho")
    count, words = _equal_root_count(place, s)
    return kind(words, (1.0,) * count)

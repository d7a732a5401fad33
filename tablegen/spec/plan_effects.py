"""An effect as people have it → the effect of a plan."""

import decimal
from decimal import Decimal
from functools import lru_cache

import numpy as np

from tablegen.errors import InputError
from tablegen.hypothesis import observed
from tablegen.numerics.logs import EPS, Array
from tablegen.numerics.wide import WIDE
from tablegen.planning.plan import Correlations, Effect, GivenRoots, Means
from tablegen.reading.quoting import counted, listed
from tablegen.spec import keys as k
from tablegen.spec.declaration import KeyProblem, Values, field_text
from tablegen.spec.design_readers import without_noise
from tablegen.spec.plan_layout import Layout
from tablegen.spec.values import Matrix, Vector

_OF_MEANS = (k.MEANS, k.COVARIANCE, k.SD, k.AR1, k.NULL_MEANS)
_WAYS = ((k.F2,), (k.ETA2,), (k.EFFECT,), (k.RHO,), (k.RHO2,), _OF_MEANS)
_Spread = tuple[Matrix | None, Vector | None, Decimal | Matrix | None, Decimal | None]
"""The covariance; or the standard deviations, with the correlation or the AR(1) coefficient."""


def _correlation_matrix(given: Decimal | Matrix | None, ar1: Decimal | None, count: int) -> Array:
    if ar1 is not None:
        return float(ar1) ** np.abs(np.subtract.outer(range(count), range(count)))
    if not isinstance(given, tuple):
        if given is not None and 1 + (count - 1) * given <= 0:
            raise InputError(
                f"correlation {field_text(given)} is not positive definite for {count} variables; "
                f"one that all pairs share must be above -1/{count - 1}"
            )
        return np.where(np.eye(count), 1.0, float(given or 0))
    matrix = np.array(given, float)
    if matrix.shape != (count, count):
        raise InputError(f"correlation is {len(given)} × {len(given[0])}, but means has {counted(count, 'column')}")
    if (matrix.diagonal() != 1).any() or np.abs(matrix - matrix.T).max() > 1e-8:
        raise InputError("correlation must be symmetric, with 1 all down its diagonal; a covariance has its own key")
    if (least := np.linalg.eigvalsh(matrix)[0]) < 1e-12:
        raise InputError(
            f"correlation is not positive definite (its least eigenvalue is {least:.2g}), "
            "so no variables have it; check its entries"
        )
    return matrix


def _covariance_factor(spread: _Spread, count: int) -> Array:
    covariance, sd, correlation, ar1 = spread
    if covariance is not None:
        factor = observed.symmetric_factor(np.array(covariance, float), "covariance")
        if len(factor) != count:
            raise InputError(
                f"means has {count} values a group but covariance is {len(factor)} × {len(factor)}; "
                "give one row of means for each group and one column for each variable"
            )
        return factor
    if sd is None or len(sd) not in (1, count):
        raise InputError(
            f"sd has {len(sd or ())} values, but means has {counted(count, 'column')}; give one for all or one for "
            "each, or for a table over several write them as [[2], [3]]"
        )
    return observed.symmetric_factor(_correlation_matrix(correlation, ar1, count), "correlation") * np.array(sd, float)


@lru_cache(maxsize=64)
def _of_means(layout: Layout, means: Matrix, spread: _Spread, null: Vector | None) -> Means:
    if null is not None and len(null) != layout.p:
        raise InputError(f"mu has {len(null)} means for {counted(layout.p, 'response')}; give one each")
    left, right = layout.left, layout.right
    # What the hypothesis cannot see is taken off exactly, so that a large common level costs no digits.
    table = np.array(means, object)
    with decimal.localcontext(WIDE):
        if set(layout.term) & dict(layout.between).keys():
            table = table - table[0]
        if set(layout.term) & dict(layout.within).keys():
            table = table - table[:, :1]
        if layout.paired:
            table[:, : layout.p] -= table[:, layout.p :]
            table[:, layout.p :] = 0
        if null is not None:
            table[:, : layout.p] -= np.array(null, object)
    values = table.astype(float)
    shifts, sizes = (values, np.abs(values)) if left is None else (left @ values, np.abs(left) @ np.abs(values))
    shifts = shifts @ right.T
    shifts[np.abs(shifts) <= 30 * EPS * sizes @ np.abs(right.T)] = 0.0
    error = _covariance_factor(spread, layout.variables) @ right.T
    names = [f"{'contrast' if layout.within else 'variable'} {i + 1}" for i in range(layout.p)]
    if problem := observed.rank_problem(error, names, "covariance" if spread[0] else "correlation", 1e-6):
        raise InputError(problem)
    norms = np.linalg.norm(error, axis=0)
    triangle = np.asarray(np.linalg.qr(error / norms, mode="r"))
    return Means(_means_words(spread), np.linalg.solve(triangle.T, (shifts / norms).T).T, left)


def _means_words(spread: _Spread) -> str:
    _, sd, correlation, ar1 = spread
    if sd is None:
        return "the stated means and covariance matrix"
    words = f"the stated means, with standard deviation{'s' * (len(sd) > 1)} {listed([*map(field_text, sd)], 50)}"
    if ar1 is not None:
        return f"{words} and AR(1) correlation {field_text(ar1)}"
    if isinstance(correlation, tuple):
        return f"{words} and the stated correlations"
    return words + f" and a common correlation of {field_text(correlation)}" * (correlation is not None)


def _read_means(place: Values, layout: Layout) -> Means:
    place.need(k.MEANS, why=f"{place.among(*_OF_MEANS)[0]} goes with means")
    place.exclude((k.COVARIANCE,), (k.SD, k.AR1), "give the covariance one way")
    place.exclude((k.CORRELATION,), (k.AR1,), "give the correlations one way")
    if k.COVARIANCE not in place:
        place.need(k.SD, why="means go with covariance, or with sd and correlation")
        if layout.variables > 1 and k.AR1 not in place:
            place.need(k.CORRELATION, why="sd goes with correlation (0 if the variables are independent) or with ar1")
    spread = place.get(k.COVARIANCE), place.get(k.SD), place.get(k.CORRELATION), place.get(k.AR1)
    return _of_means(layout, place[k.MEANS], spread, place.get(k.NULL_MEANS))


def _shape(place: Values, s: int) -> tuple[int, str]:
    """How many roots share an f², and that in words."""
    if s == 1:
        return 1, ""
    return (1, f", all in one of the {s} roots") if place[k.ROOTS] == "one" else (s, f", with {s} equal roots")


def _of_f_squared(place: Values, s: int) -> tuple[str, tuple[float, ...]]:
    key, name = (k.F2, "f²") if k.F2 in place else (k.ETA2, "partial η²")
    given, (count, words) = place[key], _shape(place, s)
    with decimal.localcontext(WIDE):
        share = (given / (1 + given) if key is k.F2 else given) * s / count
        if share >= 1:
            raise InputError(
                f"{key} = {field_text(given)} is too large for one root of {s}, "
                f"which gives f2 under 1/{s - 1} and eta2 under 1/{s}; use roots: equal"
            )
        return f"{name} = {field_text(given)}{words}", (float(share / (1 - share)),) * count * bool(share)


def _listed_roots(place: Values, s: int) -> tuple[str, tuple[float, ...]]:
    key = next(key for key in (k.EFFECT, k.RHO, k.RHO2) if key in place)
    given = without_noise(place[key])
    if len(given) > s:
        raise InputError(f"{key} has at most {s} non-null roots in this design, but {len(given)} are given")
    with decimal.localcontext(WIDE):
        squares = [each * each if key is k.RHO else each for each in given]
        roots = given if key is k.EFFECT else [square / (1 - square) for square in squares]
    name = {k.EFFECT: "noncentrality roots per subject", k.RHO: "ρ", k.RHO2: "ρ²"}[key]
    return f"{name} = {listed([*map(field_text, given)] or ['0'], 50)}", tuple(sorted(map(float, roots), reverse=True))


def read_effect(place: Values, s: int, layout: Layout | None) -> Effect:
    """With no layout, of canonical correlation. A detectable effect needs only its shape."""
    for index, way in enumerate(_WAYS):
        place.exclude(way, [key for other in _WAYS[index + 1 :] for key in other], "give the effect one way")
    place.exclude((k.EFFECT, k.RHO, k.RHO2, *_OF_MEANS), (k.ROOTS,), "it says how f2 or eta2 is shared")
    kind = GivenRoots if layout else Correlations
    if layout and place.among(*_OF_MEANS):
        return _read_means(place, layout)
    if place.among(k.F2, k.ETA2):
        return kind(*_of_f_squared(place, s))
    if place.among(k.EFFECT, k.RHO, k.RHO2):
        return kind(*_listed_roots(place, s))
    if place[k.QUANTITY] != "detectable-effect":
        raise KeyProblem(k.F2, "missing; give the effect as f2, eta2 or effect, as means with sd, or as rho")
    count, words = _shape(place, s)
    return kind(words, (1.0,) * count)

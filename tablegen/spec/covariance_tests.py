"""The designs and alternatives of the tests of covariance matrices are read here."""

from decimal import Decimal

import numpy as np

from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import Design, MatrixDesign, WishartDesign
from tablegen.distributions.criteria.of_one_matrix import MatrixCriterion
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.studies import Population, Study, frozen
from tablegen.errors import InputError
from tablegen.linear_model.observed import dependent_columns
from tablegen.numerics.logs import Array
from tablegen.spec import keys as k
from tablegen.spec.declaration import KeyProblem, Values, field_text
from tablegen.spec.plans.covariance import Covariance, symmetric_root

_NULL_MISFIT = 1e-13
"""A population covariance matrix satisfies the null hypothesis, but for rounding, within this tolerance.

It applies to the misfit per variable, such as −log W, and to the distance from 1 of the square root of an eigenvalue.
"""


def _check_order(p: Decimal | int, criterion: Criterion) -> None:
    if p > k.MAX_ROOTS:
        raise InputError(f"p is over the limit of {k.MAX_ROOTS} for {criterion.name}")


def _study(sizes: tuple[int, ...], factors: list[Array], errors: str) -> Study:
    loadings = tuple(frozen(symmetric_root(each)) for each in factors)
    return Study(Population(sizes, len(loadings[0]), errors), loadings)


def read_groups(place: Values, criterion: Criterion) -> tuple[Design, Alternative]:
    """Read the groups of Box's M, and any covariance matrices or errors that they are to have."""
    place.exclude((k.SIZES,), (k.GROUPS, k.PER_GROUP), "give the sizes one way")
    covariance = Covariance.of(place) if place[k.QUANTITY] == "power" else Covariance()
    if covariance.by_group and k.P not in place:
        place |= {k.P: Decimal(len(covariance.by_group[0]))}
    if k.PER_GROUP in place and k.GROUPS not in place and (listing := covariance.ratios or covariance.by_group):
        place |= {k.GROUPS: Decimal(len(listing))}
    if place.among(k.GROUPS, k.PER_GROUP):
        place.need(k.GROUPS, k.PER_GROUP, why="groups goes with per_group, the size of each")
        if place[k.GROUPS] < 2:
            raise InputError(f"{criterion.name} needs 2 groups or more")
        place |= {k.SIZES: (place[k.PER_GROUP],) * int(place[k.GROUPS])}
    place.need(k.P, k.SIZES, why=f"{criterion.name} needs p, and groups with per_group or sizes: [[10, 15, 20]]")
    if not 1 < len(sizes := tuple(map(int, place[k.SIZES]))) <= k.MAX_GROUPS:
        raise KeyProblem(k.SIZES, f"give from 2 groups to the limit of {k.MAX_GROUPS:,}, such as [[10, 15, 20]]")
    if min(sizes) <= (p := int(place[k.P])):
        raise InputError(f"needs sizes above p, but one is {min(sizes)} and p = {p}")
    _check_order(p, criterion)
    design, factors = WishartDesign(p, tuple(sorted(n - 1.0 for n in sizes))), covariance.group_factors(p, len(sizes))
    if covariance.is_common and place[k.ERRORS] == "normal":
        return design, Alternative()
    return design, Alternative(
        is_structure_false=not covariance.is_common, study=_study(sizes, factors, place[k.ERRORS])
    )


def _sets(place: Values, criterion: MatrixCriterion) -> tuple[int, ...]:
    """Return the sizes of the sets of variables. Unless they are given, each variable is a set."""
    if k.SETS in place:
        sets = tuple(map(int, place[k.SETS]))
        if not criterion.has_sets:
            raise InputError(f"sets goes with independence; for {criterion.name} give p")
        if len(sets) < 2:
            raise InputError("sets needs two sizes or more, such as [[2, 3]]")
        if place.get(k.P) not in (None, sum(sets)):
            sizes = " + ".join(map(str, sets))
            raise InputError(f"sets has {sizes} = {sum(sets)} variables, but p = {place[k.P]}; leave p out")
        _check_order(sum(sets), criterion)
        return sets
    matrices = [each for each in place.at((k.COVARIANCE, k.CORRELATION)) if isinstance(each, tuple)]
    if not matrices:
        place.need(k.P, why=f"{criterion.name} needs p and df_e")
    _check_order(p := place.get(k.P) or len(matrices[0]), criterion)
    return (1,) * int(p)


def _stated_factor(place: Values, p: int) -> Array:
    """Return F such that F′F is the matrix that `covariance`, `correlation` or `ar1` states."""
    place.exclude((k.COVARIANCE,), (k.CORRELATION, k.AR1), "give the matrix one way")
    for key in place.among(k.COVARIANCE, k.CORRELATION):
        if isinstance(matrix := place[key], tuple) and len(matrix) != p:
            raise InputError(f"{key} has {len(matrix)} rows, but there are {p} variables; they must match")
    factor = Covariance.of(place if k.COVARIANCE in place else place | {k.SD: (Decimal(1),)}).factor(p, 1)
    if dependent_columns(factor, [""] * p, 1e-6):
        raise InputError("covariance is not positive definite; check its entries")
    return factor


def _alternative(place: Values, criterion: MatrixCriterion, design: MatrixDesign) -> Alternative:
    place.exclude((k.LAMBDA,), (k.COVARIANCE, k.CORRELATION, k.AR1), "give the alternative one way")
    roots = [float(root) for root in place.get(k.LAMBDA) or () if root != 1]
    if roots and not criterion.takes_eigenvalues:
        raise InputError(f"lambda does not fix the power of {criterion.name}; give covariance, correlation or ar1")
    if len(roots) > design.p:
        raise InputError(f"lambda has {len(roots)} non-null roots, but there are {design.p} variables")
    if place.among(k.COVARIANCE, k.CORRELATION, k.AR1):
        factor = _stated_factor(place, design.p)
        roots = [float(x) ** 2 for x in np.linalg.svd(factor, compute_uv=False) if abs(x - 1) > _NULL_MISFIT]
    else:
        factor = np.diag(np.sqrt([*roots, *[1.0] * (design.p - len(roots))]))
    if criterion.compares_with_matrix and place[k.ERRORS] == "normal":
        return Alternative(ratios=tuple(sorted(roots, reverse=True)))
    misfit = criterion.misfit_or_score(design, np.asarray(np.linalg.qr(factor, mode="r")).T[..., None]).item()
    is_false = abs(misfit) > _NULL_MISFIT * design.p
    if not is_false and place[k.ERRORS] == "normal":
        return Alternative()
    if design.df % 1:
        raise InputError("this power is simulated from one sample of df_e + 1 subjects, so df_e must be whole")
    return Alternative(is_structure_false=is_false, study=_study((int(design.df) + 1,), [factor], place[k.ERRORS]))


def read_one_matrix(place: Values, criterion: Criterion) -> tuple[Design, Alternative]:
    """Return the design of a test of one covariance matrix and, for a power, the alternative that the spec states."""
    assert isinstance(criterion, MatrixCriterion)
    place.need(k.DF_E, why=f"{criterion.name} needs p and df_e")
    sets, df, least = _sets(place, criterion), place[k.DF_E], 1 if criterion.compares_with_matrix else 2
    if not least <= (p := sum(sets)) <= df:
        raise InputError(f"needs df_e ≥ p ≥ {least}, but df_e = {field_text(df)} and p = {p}")
    if place[k.QUANTITY] == "test" and criterion.compares_with_matrix:
        place.need(k.COVARIANCE, why=f'{criterion.name} needs the matrix to compare with, as in "4 1; 1 3"')
        factor = _stated_factor(place, p)
        return MatrixDesign(sets, float(df), frozen(factor.T @ factor)), Alternative()
    design = MatrixDesign(sets, float(df))
    return design, _alternative(place, criterion, design) if place[k.QUANTITY] == "power" else Alternative()

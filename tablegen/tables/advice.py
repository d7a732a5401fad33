"""These notes and warnings point out where a valid spec may not do what its author meant."""

from tablegen.computing.runner import Table
from tablegen.distributions.criteria.of_one_matrix import MatrixCriterion
from tablegen.messages import counted
from tablegen.reading.source import Note
from tablegen.spec import cells, keys
from tablegen.spec.declaration import Values
from tablegen.spec.design_readers import without_noise
from tablegen.spec.plans.plan import Plan
from tablegen.spec.plans.plan_reader import is_multivariate_within, shares_f_squared
from tablegen.spec.reader import Spec
from tablegen.spec.values import pieces

_ONE_ROOT = "effect gives one non-null root here; G*Power's f² makes every root equal, and its key is f2"
_EQUAL_ROOTS = "f² does not fix the roots, and they are taken as equal; roots: equal, one gives both extremes"
_SD = "sd is read as one for each column of means, as [[2, 3]] says; for a table over several, write [[2], [3]]"
_MATRICES = (
    "H and E are taken as sums of squares and products; "
    "if yours are covariance or mean square matrices, multiply each by its df first"
)
_TRUE_MATRIX = "the matrix given is taken as the true Σ, and Σ₀ as I; for another Σ₀, give lambda, the roots of ΣΣ₀⁻¹"


def _states_only_the_true_matrix(place: Values, cell: cells.Power) -> bool:
    criterion = cell.test.criterion
    is_stated = bool(place.among(keys.COVARIANCE, keys.CORRELATION, keys.AR1))
    return is_stated and isinstance(criterion, MatrixCriterion) and criterion.compares_with_matrix


def _one_of_several_roots(place: Values) -> bool:
    if keys.EFFECT not in place or keys.P not in place or keys.GROUPS not in place:
        return False
    return len(without_noise(place[keys.EFFECT])) == 1 < min(place[keys.P], place[keys.GROUPS] - 1)


def _sd_could_be_a_list(spec: Spec) -> bool:
    raw = spec.document.data.get(keys.SD.name) if isinstance(spec.document.data, dict) else None
    parts = pieces(raw) if raw else []
    return len(parts) > 1 and len(spec.places[0][keys.SD]) == len(parts) and all(isinstance(x, str) for x in parts)


def _univariate_effect(place: Values, plan: Plan) -> str:
    """Return a note that the given f² or η² is read as multivariate, with the f² to give if it was univariate.

    Under sphericity the univariate f² is the mean of all p noncentrality roots per subject, of which only s are not 0.
    """
    if keys.ETA2 in place:
        name, f2 = "eta2", place[keys.ETA2] / (1 - place[keys.ETA2])
    elif keys.F2 in place:
        name, f2 = "f2", place[keys.F2]
    else:
        return ""
    return (
        f"{name} is taken as that of the multivariate test, which tablegen test prints beside pillai; if it is that of "
        f"univariate-f, and Σ is spherical, use that criterion, or give f2: {float(f2) * plan.p / plan.s:.6g} here"
    )


def advice(spec: Spec) -> list[Note]:
    """Return a note for each way in which the spec, though valid, may not do what its author meant."""
    found = [_SD] if _sd_could_be_a_list(spec) else []
    for place, cell in zip(spec.places, spec.cells, strict=True):
        if isinstance(cell, cells.CriticalValue):
            continue
        is_given_limits = isinstance(cell, cells.Power) and place.among(keys.CRITICAL, keys.LIMITS)
        if isinstance(cell, cells.TestCell) and (isinstance(cell, cells.PValue) or is_given_limits):
            found.append(cell.test.criterion.caution)
        if (plan := cells.plan_of(cell)) and shares_f_squared(place, plan) and keys.ROOTS not in place:
            found.append(_EQUAL_ROOTS)
        if plan and is_multivariate_within(place, plan):
            found.append(_univariate_effect(place, plan))
        if _one_of_several_roots(place):
            found.append(_ONE_ROOT)
        if isinstance(cell, cells.Power) and _states_only_the_true_matrix(place, cell):
            found.append(_TRUE_MATRIX)
        if keys.H in place:
            found.append(_MATRICES)
    return [Note(text) for text in dict.fromkeys(found) if text]


def level_warning(table: Table) -> str:
    """Return a warning that rounded critical values give type I error rates far from α, or "" if none does."""
    missed = [row for row in table.rows if row.misses_level]
    if not missed:
        return ""
    place, tests = missed[0].place.describe(table.spec.varying), counted(len({id(x.place) for x in missed}), "test")
    example = f" ({missed[0].value} at {place})" if place else ""
    if keys.LEVEL_WITHIN in table.spec.settings:
        return f"no number of digits keeps the level of {tests}{example}; choose a transform that spreads the values"
    return (
        f"rounding the critical value moves the true size of {tests} by more than a tenth of α{example}; "
        "level_within: 5% adds the digits that are needed"
    )

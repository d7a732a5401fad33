"""What a user may have meant otherwise, where a spec cannot show it."""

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


def _one_of_several_roots(place: Values) -> bool:
    if keys.EFFECT not in place or keys.P not in place or keys.GROUPS not in place:
        return False
    return len(without_noise(place[keys.EFFECT])) == 1 < min(place[keys.P], place[keys.GROUPS] - 1)


def _sd_could_be_a_list(spec: Spec) -> bool:
    raw = spec.document.data.get(keys.SD.name) if isinstance(spec.document.data, dict) else None
    parts = pieces(raw) if raw else []
    return len(parts) > 1 and len(spec.places[0][keys.SD]) == len(parts) and all(isinstance(x, str) for x in parts)


def _univariate_effect(place: Values, plan: Plan) -> str:
    """Under sphericity the univariate f² is the mean of all p roots per subject, of which only s are not 0."""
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
    found = [_SD] * _sd_could_be_a_list(spec)
    for place, cell in zip(spec.places, spec.cells, strict=True):
        if isinstance(cell, cells.PValue) or (
            place.among(keys.CRITICAL, keys.LIMITS) and isinstance(cell, cells.Power)
        ):
            found.append(cell.test.criterion.caution)
        if (plan := cells.plan_of(cell)) and shares_f_squared(place, plan) and keys.ROOTS not in place:
            found.append(_EQUAL_ROOTS)
        if plan and is_multivariate_within(place, plan):
            found.append(_univariate_effect(place, plan))
        found += [_ONE_ROOT] * _one_of_several_roots(place) + [_MATRICES] * (keys.H in place)
    return [Note(text) for text in dict.fromkeys(found) if text]

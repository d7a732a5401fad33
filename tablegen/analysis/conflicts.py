"""Options of a test on data that its method, rule or criterion does not reach."""

from collections.abc import Sequence

from tablegen.distributions.criteria.catalogue import CRITERIA
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document


def allows_unequal_covariances(criteria: Sequence[str]) -> bool:
    return any(CRITERIA[name].needs_rows for name in criteria if name in CRITERIA)


def _shows_more_than(options: Values, table: str) -> list[Parameter]:
    return [k.SHOW] if set(options.get(k.SHOW) or ()) - {table} else []


def check_permutations(document: Document, options: Values) -> None:
    if normal := options.among(k.PAIRWISE, k.INTERVALS, k.COVARIANCES) + _shows_more_than(options, "discriminant"):
        cure = "test each pair with contrast, or remove method" if normal[0] is k.PAIRWISE else "remove method"
        raise document.error((normal[0].name,), f"rests on the normal model, and not on permutations; {cure}")


def warn_of_follow_ups(document: Document, options: Values, criteria: Sequence[str], places: Sequence[Values]) -> None:
    adjusted = options.among(k.PAIRWISE, k.INTERVALS)
    if adjusted and any(place.get(k.RULE) not in (None, "one-sided") for place in places):
        document.warn((k.RULE.name,), "has no effect on Holm's p-values or on intervals, which reject for a large T²")
    if allows_unequal_covariances(criteria):
        for key in adjusted + _shows_more_than(options, "assumptions"):
            what = "Holm's p-values" if key is k.PAIRWISE else "its tables"
            document.warn((key.name,), f"{what} pool the covariance matrices, and so are not valid if those differ")

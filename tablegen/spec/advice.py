"""What a user may have meant otherwise, where a spec cannot show it."""

from tablegen.reading.source import Note
from tablegen.spec import cells, keys
from tablegen.spec.declaration import Values
from tablegen.spec.design_readers import without_noise
from tablegen.spec.reader import Spec

_ONE_ROOT = "effect gives one non-null root here; G*Power's f² makes every root equal, and its key is f2"
_MATRICES = (
    "H and E are taken as sums of squares and products; "
    "if yours are covariance or mean square matrices, multiply each by its df first"
)


def _one_of_several_roots(place: Values) -> bool:
    if keys.EFFECT not in place or keys.P not in place or keys.GROUPS not in place:
        return False
    return len(without_noise(place[keys.EFFECT])) == 1 < min(place[keys.P], place[keys.GROUPS] - 1)


def advice(spec: Spec) -> list[Note]:
    found: list[str] = []
    for place, cell in zip(spec.places, spec.cells, strict=True):
        if isinstance(cell, cells.PValue) or (
            place.among(keys.CRITICAL, keys.LIMITS) and isinstance(cell, cells.Power)
        ):
            found.append(cell.test.criterion.caution)
        found += [_ONE_ROOT] * _one_of_several_roots(place) + [_MATRICES] * (keys.H in place)
    return [Note(text) for text in dict.fromkeys(found) if text]

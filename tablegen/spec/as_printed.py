"""This module applies the key `as_printed`, which recomputes a published table by its authors' own method."""

from collections.abc import Hashable
from dataclasses import fields

from tablegen.spec import keys
from tablegen.spec.cells import Cell
from tablegen.spec.declaration import KeyProblem, Parameter, Values
from tablegen.spec.reader import Spec

Changes = dict[Parameter, object]


def changed_keys(spec: Spec) -> list[Changes]:
    """Return, for each cell of the spec, the settings that `as_printed` overrides. Later entries prevail."""
    named = list(dict.fromkeys(key for change in spec.changes for key in change.where))
    found: dict[Hashable, Changes] = {}
    used: set[int] = set()
    for place in spec.places:
        if (coordinates := place.at(named)) not in found:
            found[coordinates] = {}
            for index, (where, changes) in enumerate(spec.changes):
                if all(key.identity(place.get(key)) in map(key.identity, values) for key, values in where.items()):
                    found[coordinates] |= changes
                    used.add(index)
    for index in sorted(set(range(len(spec.changes))) - used):
        raise spec.document.error(("as_printed", index, "where"), "this picks no cell of the spec; correct it")
    return [found[place.at(named)] for place in spec.places]


def _changed_cell(spec: Spec, place: Values, case: int, changes: Changes) -> Cell:
    try:
        return spec.read(place | changes, case)
    except KeyProblem as problem:
        raise spec.document.error(("as_printed",), f"{problem.key}: {problem}") from None


def as_printed(spec: Spec) -> Spec:
    """Return a copy of the spec, in the same layout, with the settings that the published table's authors used."""
    if not spec.changes:
        raise spec.error(keys.AS_PRINTED, "missing; say how the authors computed, as in {method: series, degree: 6}")
    other = Spec(**{each.name: getattr(spec, each.name) for each in fields(Spec)})
    other.origin = "Computed as the authors did, to compare with their table; not for use."
    other.cells = [
        _changed_cell(spec, *each) for each in zip(spec.places, spec.case_numbers, changed_keys(spec), strict=True)
    ]
    return other

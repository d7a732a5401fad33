"""`by`: one analysis for each value of a column, gathered into one spec."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Frame, WholeFileError
from tablegen.analysis.data.groupings import read_grouping
from tablegen.analysis.results import Result
from tablegen.errors import InputError
from tablegen.messages import counted, quoted
from tablegen.reading.source import Note
from tablegen.spec import cells
from tablegen.spec import keys as k
from tablegen.spec.declaration import Key, Values
from tablegen.spec.reader import Spec
from tablegen.spec.values import Raw

MAX_ANALYSES, ANALYSES_THAT_WARN = 200_000, 5
_TAKEN_NAMES = (*k.COORDINATES, "value", "error", "computed_by", "note", "text", "engine")
Cases = list[tuple[Result, dict[str, Raw]]]
Progress = Callable[[int, int, str], None]


def parts_of(frame: Frame, name: str, conventions: Conventions) -> tuple[str, dict[str, Frame]]:
    """The column's name, and for each of its values a frame that lacks the column and keeps to those rows."""
    column = frame.column(name)
    grouping = read_grouping(frame, column, conventions, MAX_ANALYSES)
    if len(unlabelled := frame.lines[grouping.codes < 0]):
        where = frame.lines_in_words(unlabelled.tolist())
        frame.source.warn(f"left out {counted(len(unlabelled), 'row')} with no {column.name} ({where})")
    if not grouping.levels:
        raise frame.source.error(f"the column {quoted(column.name)} has no values; fill it")
    whole = replace(frame, columns=[each for each in frame.columns if each is not column], split_by=column.name)
    ends = np.cumsum(np.bincount(grouping.codes + 1))
    rows = np.split(np.argsort(grouping.codes, kind="stable"), ends[:-1])[1:]
    parts = {}
    for level, own in zip(grouping.levels, rows, strict=True):
        parts[level] = replace(whole, source=replace(frame.source, messages=[]), whole=whole, rows=own)
    return column.name, parts


def _pass_on_warnings(name: str, parts: dict[str, Frame]) -> None:
    """Those that every analysis gives are told once."""
    warned = {level: part.source.messages for level, part in parts.items() if part.source.messages}
    source = next(iter(parts.values())).of_file.source
    common = set.intersection(*map(set, warned.values())) if len(warned) == len(parts) else set()
    source.messages += [message for message in next(iter(warned.values()), ()) if message in common]
    own = {level: found for level, each in warned.items() if (found := [x for x in each if x not in common])}
    for level, messages in list(own.items())[:ANALYSES_THAT_WARN]:
        source.messages += [(Note if isinstance(x, Note) else str)(f"{name} {quoted(level)}: {x}") for x in messages]
    if len(own) > ANALYSES_THAT_WARN:
        source.warn(
            f"{len(own) - ANALYSES_THAT_WARN:,} more values of {name} have warnings; test one alone to see them"
        )


def analyse_each(
    name: str, parts: dict[str, Frame], analyse: Callable[[Frame], Cases], progress: Progress
) -> dict[str, Cases | str]:
    """For an analysis that fails, the reason. If all do, the first one's error is raised."""
    found: dict[str, Cases | str] = {}
    errors: list[InputError] = []
    for done, (level, part) in enumerate(parts.items(), 1):
        try:
            found[level] = analyse(part)
        except WholeFileError:
            raise
        except InputError as error:
            found[level] = str(error).removeprefix(f"{part.source}: ")
            errors += [] if errors else [InputError(f"{error} (for {name} {quoted(level)}, and every other fails too)")]
        progress(done, len(parts), "analyses")
    _pass_on_warnings(name, parts)
    if all(isinstance(each, str) for each in found.values()):
        raise errors[0]
    return found


def _criteria(case: dict[str, Raw]) -> list[Raw]:
    names = case["criterion"]
    return names if isinstance(names, list) else [names]


def with_common_criteria(analyses: dict[str, Cases | str]) -> dict[str, Cases | str]:
    """A criterion that only some analyses take by default would be adjusted over those few alone."""
    common: dict[tuple[str, str], set[str]] = {}
    has_others = False
    for cases in [each for each in analyses.values() if not isinstance(each, str)]:
        own: dict[tuple[str, str], set[str]] = {}
        for result, case in cases:
            own.setdefault((result.term, result.response), set()).update(map(str, _criteria(case)))
        for test, names in own.items():
            has_others |= common.setdefault(test, names) != names
            common[test] = common[test] & names

    def kept(cases: Cases) -> Iterator[tuple[Result, dict[str, Raw]]]:
        for result, case in cases:
            allowed = common[result.term, result.response]
            if names := [name for name in _criteria(case) if name in allowed or not allowed]:
                yield result, case | {"criterion": names}

    if not has_others:
        return analyses
    return {level: each if isinstance(each, str) else list(kept(each)) for level, each in analyses.items()}


def _failed(model: Spec, reason: str) -> Iterator[tuple[Values, cells.Cell]]:
    kept = frozenset(model.keys) - {k.DF_H, k.DF_E}
    return ((place.only(kept), cells.Impossible(reason)) for place in model.places)


def _tested(model: Spec, cases: Cases) -> Iterator[tuple[Values, cells.Cell]]:
    for place, cell, number in zip(model.places, model.cells, model.case_numbers, strict=True):
        observed = cases[number][0].observed
        # The design of Box's M comes from the data, and a singular E leaves some criteria with no test.
        if isinstance(cell, cells.ObservedTest) and not (observed.sizes or observed.singular):
            yield place, cells.ObservedTest(cell.design, cell.test, cell.method, cell.alpha, observed, cell.of_data)
        else:
            yield place, replace(model, observed=[result.observed for result, _ in cases]).cell(place, number)


def joined_spec(name: str, analyses: dict[str, Cases | str], spec_of_cases: Callable[[Cases], Spec]) -> Spec:
    """Analyses of one shape share the reading of their spec."""
    by = Key(name if name not in _TAKEN_NAMES else "by", k.LABEL.kind, "The value that an analysis is for.")
    models: dict[str, Spec] = {}

    def model_of(cases: Cases) -> Spec:
        shape = repr([case for _, case in cases])
        return models.get(shape) or models.setdefault(shape, spec_of_cases(cases))

    first = model_of(next(each for each in analyses.values() if not isinstance(each, str)))
    places, found = list[Values](), list[cells.Cell]()
    for level, each in analyses.items():
        for place, cell in _failed(first, each) if isinstance(each, str) else _tested(model_of(each), each):
            places.append(place | {by: level})
            found.append(cell)

    def of_all(keys: Callable[[Spec], Sequence[Key[object]]]) -> list[Key[object]]:
        return [by, *dict.fromkeys(key for model in models.values() for key in keys(model))]

    spec = replace(first, keys=of_all(lambda x: x.keys), listed=of_all(lambda x: x.listed), places=places, by=by)
    spec.cells, spec.case_keys = found, of_all(lambda x: x.case_keys)[1:]
    return spec


def account(name: str, analyses: dict[str, Cases | str], of_first: str) -> str:
    first = next(level for level, each in analyses.items() if not isinstance(each, str))
    return (
        f"One analysis for each of {counted(len(analyses), 'value')} of {name}. An adjusted p-value, p(BH), is "
        f"Benjamini and Hochberg's, over the analyses that have that test. For {first}: {of_first}"
    )

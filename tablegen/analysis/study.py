"""A document that names data → a spec: of `quantity: test`, with a case for each hypothesis, or of a plan."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tablegen.analysis import conflicts, pilot, scan
from tablegen.analysis.data.frame import MAX_DATA_MB, Frame, frame_of_columns, read_frame
from tablegen.analysis.descriptive import descriptions
from tablegen.analysis.hypotheses import analyses, selection
from tablegen.analysis.hypotheses.analysis_choice import (
    Reader,
    analyse,
    conventions_of,
    design_of,
    fitted_model,
    sample_of,
)
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.results import Analysis, Result
from tablegen.audit.printed.completion import spec_with_reference
from tablegen.errors import InputError
from tablegen.reading.delimited import stated_separator
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.comma_readings import by_the_reading_that_fits
from tablegen.spec.declaration import Values
from tablegen.spec.document import Document
from tablegen.spec.findings import Findings, Topic
from tablegen.spec.reader import Spec, beside, build_spec, spec_of_file
from tablegen.spec.schema import DATA, take_data_keys, take_pilot_keys
from tablegen.spec.values import Raw


@contextmanager
def _reading(document: Document, options: Values, data: object) -> Iterator[tuple[Reader, Source]]:
    """A fault that names no place of its own is the data's."""
    where = data if isinstance(data, Path) else Path("data")
    separator = stated_separator(options[k.SEPARATOR]) if k.SEPARATOR in options else None
    source = Source(where, MAX_DATA_MB, document.warnings, options.get(k.ENCODING), options.get(k.SHEET), separator)
    try:
        yield (lambda names: read_frame(source, names) if where is data else frame_of_columns(source, data)), source
    except InputError as error:
        placed = str(error).startswith(tuple(filter(None, (str(source), document.source, "--", *DATA))))
        raise error if placed else source.error(str(error)) from None


def _add_descriptions(spec: Spec, fitted: Fitted, tests: list[Result]) -> None:
    assert spec.findings
    levels = [*dict.fromkeys(place[k.ALPHA] for place in spec.places)]
    descriptions.describe(spec.findings, fitted, tests, levels, spec.simulation)
    for key in (k.TERM, k.RESPONSE):
        if key not in spec.keys and any(each.place.get(key) for each in spec.findings.descriptions):
            spec.keys.insert(spec.keys.index(k.CRITERION), key)


def _spec_of_test(document: Document, path: Path | None, data: object, progress: scan.Progress) -> Spec:
    options, lists, rest = take_data_keys(document)
    terms, criteria = ([*map(str, lists.get(key, ()))] for key in (k.TERM, k.CRITERION))
    shown = options.get(k.SHOW) or ()
    if is_permuted := "permutation" in str(rest.get(k.METHOD.name, "")).lower():
        conflicts.check_permutations(document, options)
    if shown and k.ITEM.name in rest:
        raise document.error((k.SHOW.name,), "its tables have items of their own; remove item")
    needs_rows = is_permuted or conflicts.allows_unequal_covariances(criteria)
    first: list[Analysis] = []
    topics: dict[tuple[str, str], Topic] = {}

    def cases_of(analysis: Analysis, told: Document) -> scan.Cases:
        first[:] = first or [analysis]
        selection.without_normal_theory(analysis, criteria, is_permuted)
        if not criteria and k.BY not in options:
            selection.stand_in(analysis, is_permuted)
        results = selection.chosen(told, analysis, terms)
        if shown and analysis.fitted:
            results += descriptions.further_results(analysis.fitted, results, shown)
        topics.update({key: x.about for x in results if (key := (x.term, x.response)) not in topics})
        return selection.cases_of(told, results, criteria, k.RULE.name in rest)

    def of_part(part: Frame) -> scan.Cases:
        told = replace(document, warnings=part.source.messages)
        return cases_of(analyse(told, options, lambda names: part, terms, needs_rows), told)

    def spec_of_cases(cases: scan.Cases) -> Spec:
        own: dict[str, Raw] = {"title": first[0].title, "quantity": "test", "cases": [case for _, case in cases]}
        return build_spec(replace(document, data=own | rest), [result.observed for result, _ in cases])

    with _reading(document, options, beside(path, options[k.DATA]) if data is None else data) as (read, source):
        if k.BY in options:
            design_of(document, options)
            name, parts = scan.parts_of(read([options[k.BY]]), options[k.BY], conventions_of(options))
            scanned = scan.with_common_criteria(scan.analyse_each(name, parts, of_part, progress))
        else:
            analysis = analyse(document, options, read, terms, needs_rows)
    if k.BY in options:
        spec = scan.joined_spec(name, scanned, spec_of_cases)
        spec.origin = scan.account(name, scanned, first[0].account)
    else:
        spec = spec_of_cases(cases_of(analysis, document))
        spec.origin = analysis.account
    title = "" if k.TITLE.name in rest else first[0].heading or first[0].title
    spec.findings = Findings(title, topics, first[0].kind, shown)
    if shown and analysis.fitted:
        _add_descriptions(spec, analysis.fitted, selection.chosen(document, analysis, terms))
    conflicts.warn_of_follow_ups(document, options, criteria, spec.places)
    document.warnings[:] = dict.fromkeys(document.warnings)
    spec.path, spec.brief = path, not criteria
    spec.document = Document(str(source), warnings=document.warnings)  # what can still fail is the data's doing
    return spec


def spec_of_data(
    document: Document, path: Path | None = None, data: object = None, progress: scan.Progress = lambda *_: None
) -> Spec:
    """`path` is that of the spec, if it is a file. `data`, a path or columns, stands in for the document's key."""
    return by_the_reading_that_fits(document, lambda each: _spec_of_test(each, path, data, progress))


def _pilot(document: Document, options: Values, read: Reader, has_sizes: bool) -> pilot.Pilot:
    design = design_of(document, options)
    if design is k.X_SET:
        return pilot.of_correlation(analyses.correlation(sample_of(document, options, read), len(options[k.X_SET])))
    if design in (k.PAIRED, k.MU):
        return pilot.of_one_sample(sample_of(document, options, read))
    return pilot.of_model(fitted_model(document, options, read), options.get(k.CONTRAST) or (), has_sizes)


def _spec_of_pilot(document: Document, path: Path | None) -> Spec:
    options, rest = take_pilot_keys(document)
    with _reading(document, options, beside(path, options[k.PILOT])) as (read, source):
        found = _pilot(document, options, read, k.SIZES.name in rest or k.ALLOCATION.name in rest)
    if rest.get(k.QUANTITY.name) == "detectable-effect":
        found.keys.pop(k.RHO.name, None)
    spec = spec_of_file(replace(document, data=rest | found.keys), path)
    spec.origin = f"Pilot {Path(str(source)).name}. {found.account} {pilot.OPTIMISTIC}"
    return spec


def spec_of(document: Document, path: Path | None = None, encoding: str | None = None) -> Spec:
    if isinstance(document.data, dict) and k.DATA.name in document.data:
        return spec_of_data(document, path)
    if isinstance(document.data, dict) and k.PILOT.name in document.data:
        return by_the_reading_that_fits(document, lambda each: _spec_of_pilot(each, path))
    return by_the_reading_that_fits(document, lambda each: spec_with_reference(each, path, encoding))

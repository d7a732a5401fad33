"""A document that names data → a spec: of `quantity: test`, with a case for each hypothesis, or of a plan."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tablegen.criteria.catalogue import CRITERIA
from tablegen.data import analyses, follow_ups, further_tests, pilot, scan, selection
from tablegen.data.conventions import Conventions
from tablegen.data.fitting import Fitted, Repeats, fit_formula
from tablegen.data.formula import Formula, Variable, parse_formula
from tablegen.data.frame import MAX_DATA_MB, Frame, frame_of_columns, read_frame
from tablegen.data.model_advice import advise
from tablegen.data.model_tests import each_response, term_tests
from tablegen.data.results import Analysis
from tablegen.data.sample import Sample, draw_sample
from tablegen.errors import InputError
from tablegen.hypothesis.contrast_text import is_trend
from tablegen.printed.completion import spec_with_reference
from tablegen.reading.delimited import stated_separator
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.comma_readings import by_the_reading_that_fits
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, beside, build_spec, spec_of_file
from tablegen.spec.schema import DATA, take_data_keys, take_pilot_keys
from tablegen.spec.values import Raw

Reader = Callable[[Sequence[str]], Frame]
_FOLLOW_UPS = (k.PAIRWISE, k.CONTRAST, k.SIMPLE, k.JOINT, k.UNIVARIATE, k.INTERVALS)
_OF_SUBJECTS = (k.REPEATED, k.MEASURES, k.SUBJECT, k.AVERAGE)
_OF_MODELS = (k.MODEL, k.GROUP, k.RESPONSES, *_OF_SUBJECTS, k.COMBINE, k.TYPE, *_FOLLOW_UPS)
# The keys that choose an analysis, each with those that may go with it.
_DESIGNS: dict[Parameter, tuple[Parameter, ...]] = {
    k.COVARIANCES: (k.GROUP, k.MODEL, k.RESPONSES, k.FIRST, *_OF_SUBJECTS),
    k.PAIRED: (k.X_SET, k.Y_SET, k.MU, k.INTERVALS),
    k.X_SET: (k.Y_SET,),
    k.MU: (k.RESPONSES, k.COMBINE, k.INTERVALS),
    k.MODEL: tuple(key for key in _OF_MODELS if key is not k.GROUP),
    k.GROUP: _OF_MODELS,
    k.REPEATED: _OF_MODELS,
}
_NEEDS = {k.PAIRED: (k.X_SET, k.Y_SET), k.X_SET: (k.Y_SET,)}
_READING = (k.BY, k.DATA, k.PILOT, k.MISSING, k.LITERAL, k.DECIMAL, k.SEPARATOR, k.ENCODING, k.SHEET, k.TERM)


def _design(document: Document, options: Values) -> Parameter:
    dash = "--" * document.flags
    design = next((key for key in _DESIGNS if key in options), None)
    if design is None:
        raise document.error(
            (),
            f"say what to test: {dash}group for MANOVA, {dash}model for a linear model, {dash}within for repeated "
            f"measures, {dash}mu for one sample, or {dash}x and {dash}y for canonical correlation",
        )
    for key in [key for key in options if key not in (design, *_DESIGNS[design], *_READING)]:
        raise document.error((key.name,), f"does not go with {dash}{design}; remove one")
    needs = [(design, key) for key in _NEEDS.get(design, ())] + [(k.AVERAGE, k.SUBJECT), (k.MEASURES, k.REPEATED)]
    needs += [(k.COVARIANCES, k.GROUP)] * (k.MODEL not in options)
    if design is k.COVARIANCES and k.SUBJECT in options and not options.among(k.REPEATED, k.AVERAGE):
        raise document.error((k.SUBJECT.name,), f"needs {dash}within or {dash}average here")
    if len(options.get(k.MEASURES) or ()) == 1:
        raise document.error((k.MEASURES.name,), "name two or more; for one measure, remove it")
    if k.MODEL in options and k.GROUP in options:
        raise document.error((k.GROUP.name,), f"does not go with {dash}model; remove one")
    for key, other in needs:
        if key in options and other not in options:
            raise document.error((key.name,), f"needs {dash}{other} too")
    if k.INTERVALS in options and not options.among(k.PAIRWISE, k.CONTRAST, k.MU, k.PAIRED):
        raise document.error((k.INTERVALS.name,), f"needs {dash}pairwise or {dash}contrast too")
    return design


def _formula(document: Document, options: Values) -> Formula:
    if k.MODEL in options:
        try:
            formula = parse_formula(options[k.MODEL])
        except ValueError as error:
            raise document.error((k.MODEL.name,), str(error)) from None
    else:
        formula = Formula([], [Variable(options[k.GROUP], is_factor=True) if k.GROUP in options else "1"])
    for power in formula.idle_powers:
        document.warn((k.MODEL.name,), f"{power} is the variable itself, as in R; for the power write I({power})")
    if formula.responses and k.RESPONSES in options:
        raise document.error((k.RESPONSES.name,), "the model names its responses already; remove one")
    formula.responses += map(Variable, options.get(k.RESPONSES) or ())
    return formula


def _conventions(options: Values) -> Conventions:
    mark = {"point": ".", "comma": ","}.get(options.get(k.DECIMAL) or "")
    return Conventions(mark, options.get(k.MISSING) or (), options.get(k.LITERAL) or ())


def _fitted(document: Document, options: Values, read: Reader) -> Fitted:
    formula = _formula(document, options)
    frame = read([each.column for each in formula.responses + formula.predictors])
    repeats = Repeats(
        options.get(k.REPEATED) or (), options.get(k.SUBJECT), k.AVERAGE in options, options.get(k.MEASURES) or ()
    )
    return fit_formula(frame, formula, repeats, _conventions(options), options.get(k.COMBINE) or "")


def _model(document: Document, options: Values, fitted: Fitted, terms: Sequence[str]) -> Analysis:
    kind, intervals = options[k.TYPE], k.INTERVALS in options
    title = "Repeated measures" if fitted.layout.within else "Multivariate tests"
    analysis = Analysis(f"{title}, type {'I' * kind}", fitted.account, list(term_tests(fitted, kind)))
    if not analysis.results:
        raise document.error((k.MODEL.name,), "it has no term to test; for one sample, give mu")
    if k.UNIVARIATE in options:
        analysis.follow_ups.append(list(each_response(fitted, kind)))
        if not analysis.follow_ups[0]:
            document.warn((k.UNIVARIATE.name,), "has no effect, since there is no term between subjects")
    analysis.follow_ups += [[further_tests.joint_test(fitted, text, kind)] for text in options.get(k.JOINT) or ()]
    analysis.follow_ups += [further_tests.simple_effects(fitted, text) for text in options.get(k.SIMPLE) or ()]
    analysis.follow_ups += [follow_ups.pairs(fitted, name, intervals) for name in options.get(k.PAIRWISE) or ()]
    for contrast in [follow_ups.contrast_of(fitted, text) for text in options.get(k.CONTRAST) or ()]:
        analysis.follow_ups.append(follow_ups.contrast_test(fitted, contrast, intervals, terms))
        if contrast.by_position or is_trend(contrast.text):
            analysis.account += f" {follow_ups.weights_in_words(contrast)}"
    shown = [result.parts for result in selection.chosen(document, analysis, terms) if result.parts]
    advise(fitted, list(dict.fromkeys(shown)), kind)
    return analysis


def _sample(document: Document, options: Values, read: Reader) -> Sample:
    x, y = options.get(k.X_SET) or (), options.get(k.Y_SET) or ()
    numeric, labelled = [*x, *y, *(options.get(k.RESPONSES) or ())], [*filter(None, [options.get(k.GROUP)])]
    if k.PAIRED in options and len(x) != len(y):
        raise document.error((k.Y_SET.name,), f"has {len(y)} columns, but pairs need the {len(x)} of x")
    return draw_sample(read(labelled + numeric), numeric, labelled, _conventions(options))


def _analyse(document: Document, options: Values, read: Reader, terms: Sequence[str], needs_rows: bool) -> Analysis:
    """With `needs_rows`, one factor too goes through the model, which keeps the subjects."""
    design = _design(document, options)
    if design is k.COVARIANCES and options.among(k.MODEL, *_OF_SUBJECTS):
        return analyses.covariances_of_cells(_fitted(document, options, read), options.get(k.FIRST), k.BY in options)
    is_model = needs_rows or options.among(*_OF_SUBJECTS, k.COMBINE, *_FOLLOW_UPS)
    if design in (k.MODEL, k.REPEATED) or (design is k.GROUP and is_model):
        return _model(document, options, _fitted(document, options, read), terms)
    if k.TYPE in options:
        document.warn((k.TYPE.name,), "has no effect, since with one factor every type gives the same test")
    sample = _sample(document, options, read)
    if design in (k.PAIRED, k.MU):
        means = [*map(float, options[k.MU])] if k.MU in options else None
        return analyses.one_sample(
            sample, means, design is k.PAIRED, options.get(k.COMBINE) or "", k.INTERVALS in options
        )
    if design is k.COVARIANCES:
        return analyses.covariances(sample, options.get(k.FIRST))
    return analyses.correlation(sample, len(options[k.X_SET])) if design is k.X_SET else analyses.manova(sample)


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


def _spec_of_test(document: Document, path: Path | None, data: object, progress: scan.Progress) -> Spec:
    options, lists, rest = take_data_keys(document)
    terms, criteria = ([*map(str, lists.get(key, ()))] for key in (k.TERM, k.CRITERION))
    is_permuted = "permutation" in str(rest.get(k.METHOD.name, "")).lower()
    for key in options.among(k.PAIRWISE, k.INTERVALS, k.COVARIANCES) if is_permuted else ():
        cure = "test each pair with contrast, or " * (key is k.PAIRWISE)
        raise document.error((key.name,), f"rests on the normal model, and not on permutations; {cure}remove method")
    needs_rows = is_permuted or any(CRITERIA[name].needs_rows for name in criteria if name in CRITERIA)
    first: list[Analysis] = []

    def cases_of(analysis: Analysis, told: Document) -> scan.Cases:
        first[:] = first or [analysis]
        selection.without_normal_theory(analysis, criteria, is_permuted)
        if not criteria and k.BY not in options:
            selection.stand_in(analysis, is_permuted)
        return selection.cases_of(told, selection.chosen(told, analysis, terms), criteria, k.RULE.name in rest)

    def of_part(part: Frame) -> scan.Cases:
        told = replace(document, warnings=part.source.messages)
        return cases_of(_analyse(told, options, lambda names: part, terms, needs_rows), told)

    def spec_of_cases(cases: scan.Cases) -> Spec:
        own: dict[str, Raw] = {"title": first[0].title, "quantity": "test", "cases": [case for _, case in cases]}
        return build_spec(replace(document, data=own | rest), [result.observed for result, _ in cases])

    with _reading(document, options, beside(path, options[k.DATA]) if data is None else data) as (read, source):
        if k.BY in options:
            _design(document, options)
            name, parts = scan.parts_of(read([options[k.BY]]), options[k.BY], _conventions(options))
            scanned = scan.with_common_criteria(scan.analyse_each(name, parts, of_part, progress))
        else:
            analysis = _analyse(document, options, read, terms, needs_rows)
    if k.BY in options:
        spec = scan.joined_spec(name, scanned, spec_of_cases)
        spec.origin = scan.account(name, scanned, first[0].account)
    else:
        spec = spec_of_cases(cases_of(analysis, document))
        spec.origin = analysis.account
    if options.among(k.PAIRWISE, k.INTERVALS) and any(x.get(k.RULE) not in (None, "one-sided") for x in spec.places):
        document.warn((k.RULE.name,), "has no effect on Holm's p-values or on intervals, which reject for a large T²")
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
    design = _design(document, options)
    if design is k.X_SET:
        return pilot.of_correlation(analyses.correlation(_sample(document, options, read), len(options[k.X_SET])))
    if design in (k.PAIRED, k.MU):
        return pilot.of_one_sample(_sample(document, options, read))
    return pilot.of_model(_fitted(document, options, read), options.get(k.CONTRAST) or (), has_sizes)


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

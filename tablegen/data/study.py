"""A document that names data → a spec: of `quantity: test`, with a case for each hypothesis, or of a plan."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from tablegen.criteria.catalogue import CRITERIA
from tablegen.data import analyses, follow_ups, pilot
from tablegen.data.conventions import Conventions
from tablegen.data.fitting import Fit, fit
from tablegen.data.formula import Formula, Variable, parse_formula
from tablegen.data.frame import MAX_DATA_MB, Frame, frame_of_columns, read_frame
from tablegen.data.hypotheses import Analysis, Hypothesis
from tablegen.data.model_tests import term_tests
from tablegen.data.sample import Sample, draw_sample
from tablegen.errors import InputError
from tablegen.reading.delimited import stated_separator
from tablegen.reading.quoting import quoted, suggestion
from tablegen.reading.rows import plain_name
from tablegen.reading.source import Source
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document
from tablegen.spec.reader import Spec, beside, build_spec, spec_of_file
from tablegen.spec.schema import DATA, take_data_keys, take_pilot_keys
from tablegen.spec.values import Raw

Reader = Callable[[Sequence[str]], Frame]
_FOLLOW_UPS = (k.PAIRWISE, k.CONTRAST, k.UNIVARIATE, k.INTERVALS)
_OF_MODELS = (k.MODEL, k.GROUP, k.RESPONSES, k.REPEATED, k.SUBJECT, k.TYPE, *_FOLLOW_UPS)
# The keys that choose an analysis, each with those that may go with it.
_DESIGNS: dict[Parameter, tuple[Parameter, ...]] = {
    k.COVARIANCES: (k.GROUP, k.RESPONSES, k.FIRST),
    k.PAIRED: (k.X_SET, k.Y_SET, k.MU),
    k.X_SET: (k.Y_SET,),
    k.MU: (k.RESPONSES,),
    k.MODEL: tuple(key for key in _OF_MODELS if key is not k.GROUP),
    k.GROUP: _OF_MODELS,
    k.REPEATED: _OF_MODELS,
}
_NEEDS = {k.COVARIANCES: (k.GROUP,), k.PAIRED: (k.X_SET, k.Y_SET), k.X_SET: (k.Y_SET,)}
_READING = (k.DATA, k.PILOT, k.MISSING, k.LITERAL, k.DECIMAL, k.SEPARATOR, k.ENCODING, k.SHEET, k.TERM)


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
    needs = [(design, key) for key in _NEEDS.get(design, ())] + [(k.SUBJECT, k.REPEATED)]
    needs += [] if k.CONTRAST in options else [(k.INTERVALS, k.PAIRWISE)]
    for key, other in [(key, other) for key, other in needs if key in options and other not in options]:
        raise document.error((key.name,), f"needs {dash}{other} too")
    return design


def _formula(document: Document, options: Values) -> Formula:
    if k.MODEL in options:
        try:
            formula = parse_formula(options[k.MODEL])
        except ValueError as error:
            raise document.error((k.MODEL.name,), str(error)) from None
    else:
        groups = [Variable(options[k.GROUP], "C")] if k.GROUP in options else []
        formula = Formula([], groups, [(), *[(0,)] * len(groups)])
    if formula.responses and k.RESPONSES in options:
        raise document.error((k.RESPONSES.name,), "the model names its responses already; remove one")
    formula.responses += map(Variable, options.get(k.RESPONSES) or ())
    return formula


def _conventions(options: Values) -> Conventions:
    mark = {"point": ".", "comma": ","}.get(options.get(k.DECIMAL) or "")
    return Conventions(mark, options.get(k.MISSING) or (), options.get(k.LITERAL) or ())


def _fitted(document: Document, options: Values, read: Reader) -> Fit:
    formula = _formula(document, options)
    frame = read([each.column for each in formula.responses + formula.predictors])
    return fit(frame, formula, options.get(k.REPEATED) or (), options.get(k.SUBJECT), _conventions(options))


def _model(document: Document, options: Values, fitted: Fit, source: Source) -> Analysis:
    intervals = k.INTERVALS in options
    tests = list(term_tests(fitted, source, options[k.TYPE], k.UNIVARIATE in options))
    tests += [each for name in options.get(k.PAIRWISE) or () for each in follow_ups.pairwise(fitted, name, intervals)]
    for text in options.get(k.CONTRAST) or ():
        tests += follow_ups.contrast(fitted, text, intervals)
    if not tests:
        raise document.error((k.MODEL.name,), "it has no term to test; for one sample, give mu")
    title = "Repeated measures" if fitted.within else "Multivariate tests"
    return Analysis(f"{title}, type {'I' * options[k.TYPE]}", fitted.account, tests)


def _sample(document: Document, options: Values, read: Reader) -> Sample:
    x, y = options.get(k.X_SET) or (), options.get(k.Y_SET) or ()
    numeric, labelled = [*x, *y, *(options.get(k.RESPONSES) or ())], [*filter(None, [options.get(k.GROUP)])]
    if k.PAIRED in options and len(x) != len(y):
        raise document.error((k.Y_SET.name,), f"has {len(y)} columns, but pairs need the {len(x)} of x")
    return draw_sample(read(labelled + numeric), numeric, labelled, _conventions(options))


def _analyse(document: Document, options: Values, read: Reader, source: Source) -> Analysis:
    design = _design(document, options)
    if design in (k.MODEL, k.REPEATED) or options.among(k.REPEATED, *_FOLLOW_UPS):
        return _model(document, options, _fitted(document, options, read), source)
    sample = _sample(document, options, read)
    if design in (k.PAIRED, k.MU):
        means = [*map(float, options[k.MU])] if k.MU in options else None
        return analyses.one_sample(sample, means, design is k.PAIRED)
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


def _chosen(document: Document, tests: list[Hypothesis], terms: Sequence[str]) -> list[Hypothesis]:
    known = {plain_name(test.term): test.term for test in tests}
    for term in [term for term in terms if plain_name(term) not in known]:
        raise document.error((k.TERM.name,), f"there is no term {quoted(term)}; {suggestion(term, known.values())}")
    return [test for test in tests if not terms or plain_name(test.term) in map(plain_name, terms)]


def _cases(test: Hypothesis, criteria: Sequence[str], has_rule: bool) -> list[dict[str, Raw]]:
    names = test.criteria if test.fixed or not criteria else criteria
    labels: dict[str, Raw] = {"term": [test.term]} if test.term else {}
    labels |= {"response": test.response} if test.response else {}
    size: dict[str, Raw] = {"p": str(test.observed.p), "df_h": str(test.df_h), "df_e": str(test.df_e)}
    if not test.two_sided or has_rule:
        return [{**labels, "criterion": [*names], **size}]
    # The likelihood ratios are two-sided as they stand.
    rules = [
        "unbiased" if name not in CRITERIA or "unbiased" in CRITERIA[name].rules else "one-sided" for name in names
    ]
    return [{**size, "criterion": name, "rule": rule} for name, rule in zip(names, rules, strict=True)]


def spec_of_data(document: Document, path: Path | None = None, data: object = None) -> Spec:
    """`path` is that of the spec, if it is a file. `data`, a path or columns, stands in for the document's key."""
    options, lists, rest = take_data_keys(document)
    with _reading(document, options, beside(path, options[k.DATA]) if data is None else data) as (read, source):
        analysis = _analyse(document, options, read, source)
    tests = _chosen(document, analysis.hypotheses, [*map(str, lists.get(k.TERM, ()))])
    criteria = [*map(str, lists.get(k.CRITERION, ()))]
    cases = [(test.observed, case) for test in tests for case in _cases(test, criteria, k.RULE.name in rest)]
    own: dict[str, Raw] = {"title": analysis.title, "quantity": "test", "cases": [case for _, case in cases]}
    spec = build_spec(replace(document, data=own | rest), [observed for observed, _ in cases])
    spec.origin, spec.path, spec.brief = analysis.account, path, not criteria
    spec.document = Document(str(source), warnings=document.warnings)  # what can still fail is the data's doing
    return spec


def _pilot(document: Document, options: Values, read: Reader) -> pilot.Pilot:
    design = _design(document, options)
    if design is k.X_SET:
        return pilot.of_correlation(analyses.correlation(_sample(document, options, read), len(options[k.X_SET])))
    if design in (k.PAIRED, k.MU):
        return pilot.of_one_sample(_sample(document, options, read))
    return pilot.of_model(_fitted(document, options, read), options.get(k.CONTRAST) or ())


def _spec_of_pilot(document: Document, path: Path | None) -> Spec:
    options, rest = take_pilot_keys(document)
    with _reading(document, options, beside(path, options[k.PILOT])) as (read, source):
        found = _pilot(document, options, read)
    if rest.get(k.QUANTITY.name) == "detectable-effect":
        found.keys.pop(k.RHO.name, None)
    spec = spec_of_file(replace(document, data=rest | found.keys), path)
    spec.origin = f"Pilot {Path(str(source)).name}. {found.account} {pilot.OPTIMISTIC}"
    return spec


def spec_of(document: Document, path: Path | None = None, encoding: str | None = None) -> Spec:
    if isinstance(document.data, dict) and k.DATA.name in document.data:
        return spec_of_data(document, path)
    if isinstance(document.data, dict) and k.PILOT.name in document.data:
        return _spec_of_pilot(document, path)
    return spec_of_file(document, path, encoding)

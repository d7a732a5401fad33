"""The keys that say what to test: which of them go together, and the analysis that they ask for."""

from collections.abc import Callable, Sequence

from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Frame
from tablegen.analysis.data.sample import Sample, draw_sample
from tablegen.analysis.hypotheses import analyses, follow_ups, further_tests, selection
from tablegen.analysis.hypotheses.fitting import Fitted, Repeats, fit_formula
from tablegen.analysis.hypotheses.formula import Formula, Variable, parse_formula
from tablegen.analysis.hypotheses.model_advice import advise
from tablegen.analysis.hypotheses.model_tests import each_response, term_tests
from tablegen.analysis.results import Analysis
from tablegen.linear_model.contrast_text import is_trend
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values
from tablegen.spec.document import Document

Reader = Callable[[Sequence[str]], Frame]
_FOLLOW_UPS = (k.PAIRWISE, k.CONTRAST, k.SIMPLE, k.JOINT, k.UNIVARIATE, k.INTERVALS)
_OF_SUBJECTS = (k.REPEATED, k.MEASURES, k.SUBJECT, k.AVERAGE)
_OF_MODELS = (k.MODEL, k.GROUP, k.RESPONSES, *_OF_SUBJECTS, k.COMBINE, k.TYPE, k.SHOW, *_FOLLOW_UPS)
# The keys that choose an analysis, each with those that may go with it.
_DESIGNS: dict[Parameter, tuple[Parameter, ...]] = {
    k.COVARIANCES: (k.GROUP, k.MODEL, k.RESPONSES, k.FIRST, *_OF_SUBJECTS),
    k.PAIRED: (k.X_SET, k.Y_SET, k.MU, k.INTERVALS, k.SHOW),
    k.X_SET: (k.Y_SET, k.SHOW),
    k.MU: (k.RESPONSES, k.COMBINE, k.INTERVALS, k.SHOW),
    k.MODEL: tuple(key for key in _OF_MODELS if key is not k.GROUP),
    k.GROUP: _OF_MODELS,
    k.REPEATED: _OF_MODELS,
}
_NEEDS = {k.PAIRED: (k.X_SET, k.Y_SET), k.X_SET: (k.Y_SET,)}
_READING = (k.BY, k.DATA, k.PILOT, k.MISSING, k.LITERAL, k.DECIMAL, k.SEPARATOR, k.ENCODING, k.SHEET, k.TERM)


def design_of(document: Document, options: Values) -> Parameter:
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
    if k.SHOW in options and k.BY in options:
        raise document.error((k.SHOW.name,), f"does not go with {dash}by; test one {options[k.BY]} by itself")
    if design is k.X_SET and "means" in (options.get(k.SHOW) or ()):
        raise document.error((k.SHOW.name,), "canonical correlation has no groups, and so no marginal means")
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


def conventions_of(options: Values) -> Conventions:
    mark = {"point": ".", "comma": ","}.get(options.get(k.DECIMAL) or "")
    return Conventions(mark, options.get(k.MISSING) or (), options.get(k.LITERAL) or ())


def fitted_model(document: Document, options: Values, read: Reader) -> Fitted:
    formula = _formula(document, options)
    frame = read([each.column for each in formula.responses + formula.predictors])
    repeats = Repeats(
        options.get(k.REPEATED) or (), options.get(k.SUBJECT), k.AVERAGE in options, options.get(k.MEASURES) or ()
    )
    return fit_formula(frame, formula, repeats, conventions_of(options), options.get(k.COMBINE) or "")


def _model(document: Document, options: Values, fitted: Fitted, terms: Sequence[str]) -> Analysis:
    kind, intervals = options[k.TYPE], k.INTERVALS in options
    title = "Repeated measures" if fitted.layout.within else "Multivariate tests"
    analysis = Analysis(f"{title}, type {'I' * kind}", fitted.account, [*term_tests(fitted, kind)], fitted=fitted)
    analysis.kind = "I" * kind
    if fitted.layout.within:
        analysis.heading = f"Multivariate tests of repeated measures, type {analysis.kind}"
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


def sample_of(document: Document, options: Values, read: Reader) -> Sample:
    x, y = options.get(k.X_SET) or (), options.get(k.Y_SET) or ()
    numeric, labelled = [*x, *y, *(options.get(k.RESPONSES) or ())], [*filter(None, [options.get(k.GROUP)])]
    if k.PAIRED in options and len(x) != len(y):
        raise document.error((k.Y_SET.name,), f"has {len(y)} columns, but pairs need the {len(x)} of x")
    return draw_sample(read(labelled + numeric), numeric, labelled, conventions_of(options))


def analyse(document: Document, options: Values, read: Reader, terms: Sequence[str], needs_rows: bool) -> Analysis:
    """With `needs_rows`, one factor too goes through the model, which keeps the subjects."""
    design = design_of(document, options)
    if design is k.COVARIANCES and options.among(k.MODEL, *_OF_SUBJECTS):
        fitted = fitted_model(document, options, read)
        return analyses.covariances_of_cells(fitted, options.get(k.FIRST), k.BY in options)
    is_model = needs_rows or options.among(*_OF_SUBJECTS, k.COMBINE, *_FOLLOW_UPS)
    if design in (k.MODEL, k.REPEATED) or (design is k.GROUP and is_model):
        return _model(document, options, fitted_model(document, options, read), terms)
    if k.TYPE in options:
        document.warn((k.TYPE.name,), "has no effect, since with one factor every type gives the same test")
    sample = sample_of(document, options, read)
    if design in (k.PAIRED, k.MU):
        means = [*map(float, options[k.MU])] if k.MU in options else None
        return analyses.one_sample(
            sample, means, design is k.PAIRED, options.get(k.COMBINE) or "", k.INTERVALS in options
        )
    if design is k.COVARIANCES:
        return analyses.covariances(sample, options.get(k.FIRST))
    if design is k.X_SET:
        return analyses.correlation(sample, len(options[k.X_SET]))
    return analyses.manova(sample, k.SHOW in options)

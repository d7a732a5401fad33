"""The keys that say what to test: which of them go together, and the analysis that they ask for."""

from collections import Counter
from collections.abc import Callable, Sequence

from tablegen.analysis.analysis_options import Options
from tablegen.analysis.data.conventions import Conventions
from tablegen.analysis.data.frame import Frame
from tablegen.analysis.data.matrix_files import Summary, looks_like_matrix, read_summary
from tablegen.analysis.data.sample import Sample, draw_sample
from tablegen.analysis.hypotheses import analyses, follow_ups, further_tests, selection
from tablegen.analysis.hypotheses.fitting import Fitted, Repeats, fit_formula
from tablegen.analysis.hypotheses.formula import Formula, Variable, parse_formula
from tablegen.analysis.hypotheses.from_summaries import fit_of_formula, regression
from tablegen.analysis.hypotheses.model_advice import advise
from tablegen.analysis.hypotheses.model_tests import each_response, term_tests
from tablegen.analysis.hypotheses.questions import Question, Questions, hypotheses_among
from tablegen.distributions.criteria.catalogue import CRITERIA, FOR_INDEPENDENCE
from tablegen.distributions.criteria.trace_ratio import TraceRatio
from tablegen.errors import InputError
from tablegen.linear_model.contrast_text import is_trend
from tablegen.messages import quoted
from tablegen.reading.rows import plain_name
from tablegen.spec import keys as k
from tablegen.spec.declaration import Parameter, Values, field_text
from tablegen.spec.document import Document

Reader = Callable[[Sequence[str] | None], Frame]
"""A function that reads the data, given names that must be among their columns; or None, if they are a matrix."""
_FOLLOW_UPS = (k.PAIRWISE, k.CONTRAST, k.SIMPLE, k.JOINT, k.UNIVARIATE, k.INTERVALS)
_OF_SUBJECTS = (k.REPEATED, k.MEASURES, k.SUBJECT, k.AVERAGE)
_OF_MODELS = (k.MODEL, k.GROUP, k.RESPONSES, *_OF_SUBJECTS, k.COMBINE, k.TYPE, k.SHOW, *_FOLLOW_UPS)
# The keys that choose an analysis, each with those that may go with it.
_DESIGNS: dict[Parameter, tuple[Parameter, ...]] = {
    k.STRUCTURE: (k.GROUP, k.MODEL, k.RESPONSES, k.COLUMN_SETS, k.COMBINE, *_OF_SUBJECTS),
    k.COVARIANCES: (k.GROUP, k.MODEL, k.RESPONSES, k.FIRST, *_OF_SUBJECTS),
    k.PAIRED: (k.X_SET, k.Y_SET, k.MU, k.INTERVALS, k.SHOW),
    k.X_SET: (k.Y_SET, k.SHOW),
    k.MU: (k.RESPONSES, k.COMBINE, k.INTERVALS, k.SHOW),
    k.MODEL: tuple(key for key in _OF_MODELS if key is not k.GROUP),
    k.GROUP: _OF_MODELS,
    k.REPEATED: _OF_MODELS,
}
(_INDEPENDENCE,) = FOR_INDEPENDENCE
_LARGEST_QUOTED_MATRIX = 6
"""The notes of a report repeat the matrix under test if it has no more rows than this."""
_NEEDS_VARIANCES = "needs the variances, which a correlation matrix lacks; add a row or a column named SD"
_NEEDS = {k.PAIRED: (k.X_SET, k.Y_SET), k.X_SET: (k.Y_SET,)}
_READING: tuple[Parameter, ...] = (
    k.BY,
    k.DATA,
    k.PILOT,
    k.MISSING,
    k.LITERAL,
    k.DECIMAL,
    k.SEPARATOR,
    k.ENCODING,
    k.SHEET,
    k.TERM,
)
_READING += (k.SAMPLE_SIZE,)
_OF_SUMMARIES = (
    k.STRUCTURE,
    k.COLUMN_SETS,
    k.X_SET,
    k.Y_SET,
    k.MODEL,
    k.RESPONSES,
    k.TYPE,
    k.JOINT,
    k.UNIVARIATE,
    k.SHOW,
)
"""These keys need only a correlation or covariance matrix."""


def design_of(document: Document, keys: Values) -> Parameter:
    """Return the key that chooses the analysis, such as `group`, or raise InputError if there is none."""
    dash = "--" if document.flags else ""
    design = next((key for key in _DESIGNS if key in keys), None)
    if design is None:
        raise document.error(
            (),
            f"say what to test: {dash}group for MANOVA, {dash}model for a linear model, {dash}within for repeated "
            f"measures, {dash}mu for one sample, {dash}x and {dash}y for canonical correlation, or {dash}structure for "
            "a covariance matrix",
        )
    return design


def check_keys_go_together(document: Document, keys: Values) -> None:
    """Raise InputError if the keys choose no analysis, conflict, or lack another key that one of them needs."""
    design, dash = design_of(document, keys), "--" if document.flags else ""
    for key in [key for key in keys if key not in (design, *_DESIGNS[design], *_READING)]:
        raise document.error((key.name,), f"does not go with {dash}{design}; remove one")
    needs = [(design, key) for key in _NEEDS.get(design, ())] + [(k.AVERAGE, k.SUBJECT), (k.MEASURES, k.REPEATED)]
    if k.MODEL not in keys:
        needs.append((k.COVARIANCES, k.GROUP))
    if design is k.COVARIANCES and k.SUBJECT in keys and not keys.among(k.REPEATED, k.AVERAGE):
        raise document.error((k.SUBJECT.name,), f"needs {dash}within or {dash}average here")
    if len(keys.get(k.MEASURES) or ()) == 1:
        raise document.error((k.MEASURES.name,), "name two or more; for one measure, remove it")
    if k.MODEL in keys and k.GROUP in keys:
        raise document.error((k.GROUP.name,), f"does not go with {dash}model; remove one")
    for key, other in needs:
        if key in keys and other not in keys:
            raise document.error((key.name,), f"needs {dash}{other} too")
    if k.COLUMN_SETS in keys and keys[k.STRUCTURE] != _INDEPENDENCE:
        raise document.error((k.COLUMN_SETS.name,), f"goes with {dash}structure {_INDEPENDENCE}")
    in_sets = Counter(plain_name(name) for own in keys.get(k.COLUMN_SETS) or () for name in own)
    for name in [name for name, count in in_sets.items() if count > 1]:
        raise document.error((k.COLUMN_SETS.name,), f"{name} is named twice; put each column in one set")
    if keys.get(k.STRUCTURE) == "sphericity" and k.REPEATED in keys:
        raise document.error((k.STRUCTURE.name,), "remove it, and the report tests the sphericity of the contrasts")
    if k.INTERVALS in keys and not keys.among(k.PAIRWISE, k.CONTRAST, k.MU, k.PAIRED):
        raise document.error((k.INTERVALS.name,), f"needs {dash}pairwise or {dash}contrast too")
    if k.SAMPLE_SIZE in keys and k.BY in keys:
        raise document.error((k.BY.name,), f"needs the raw data, and so does not go with {dash}total")
    if k.SHOW in keys and k.BY in keys:
        raise document.error((k.SHOW.name,), f"does not go with {dash}by; test one {keys[k.BY]} by itself")
    if design is k.X_SET and "means" in (keys.get(k.SHOW) or ()):
        raise document.error((k.SHOW.name,), "canonical correlation has no groups, and so no marginal means")


def _formula(document: Document, keys: Values) -> Formula:
    if k.MODEL in keys:
        try:
            formula = parse_formula(keys[k.MODEL])
        except ValueError as error:
            raise document.error((k.MODEL.name,), str(error)) from None
    else:
        formula = Formula([], [Variable(keys[k.GROUP], is_factor=True) if k.GROUP in keys else "1"])
    for power in formula.idle_powers:
        document.warn((k.MODEL.name,), f"{power} is the variable itself, as in R; for the power write I({power})")
    if formula.responses and k.RESPONSES in keys:
        raise document.error((k.RESPONSES.name,), "the model names its responses already; remove one")
    formula.responses += map(Variable, keys.get(k.RESPONSES) or ())
    if not (formula.responses or keys.among(k.COMBINE, k.REPEATED)):
        formula.responses += (Variable(name) for own in keys.get(k.COLUMN_SETS) or () for name in own)
    return formula


def conventions_of(keys: Values) -> Conventions:
    """Return the decimal mark and the missing-value codes that the user gave for the data file."""
    mark = {"point": ".", "comma": ","}.get(keys.get(k.DECIMAL) or "")
    return Conventions(mark, keys.get(k.MISSING) or (), keys.get(k.LITERAL) or ())


def read_columns(document: Document, keys: Values, read: Reader) -> Frame:
    """Read the data file, finding its header line by the column names that the user's options mention."""
    if k.SAMPLE_SIZE in keys:
        return read(None)
    formula = _formula(document, keys)
    sets = [*(keys.get(k.X_SET) or ()), *(keys.get(k.Y_SET) or ())]
    return read([*(each.column for each in formula.responses + formula.predictors), *sets])


def fitted_model(document: Document, keys: Values, frame: Frame) -> Fitted:
    formula = _formula(document, keys)
    repeats = Repeats(keys.get(k.REPEATED) or (), keys.get(k.SUBJECT), k.AVERAGE in keys, keys.get(k.MEASURES) or ())
    return fit_formula(frame, formula, repeats, conventions_of(keys), keys.get(k.COMBINE) or "")


def _follow_up(key: Parameter, text: str, options: Options, questions: Questions) -> list[Question]:
    """Return the hypotheses and estimands for one value of --joint, --simple, --pairwise or --contrast."""
    fitted, intervals = questions.fitted, k.INTERVALS in options.design
    if key is k.JOINT:
        return [further_tests.joint_test(fitted, text, options.design[k.TYPE])]
    if key is k.SIMPLE:
        return [*further_tests.simple_effects(fitted, text)]
    if key is k.PAIRWISE:
        return follow_ups.pairs(fitted, text, intervals)
    contrast = follow_ups.contrast_of(fitted, text)
    if contrast.by_position or is_trend(contrast.text):
        questions.weights[text] = follow_ups.weights_in_words(contrast)
    return follow_ups.contrast_test(fitted, contrast, intervals, options.terms)


def _questions_of_model(options: Options, fitted: Fitted) -> Questions:
    document, keys = options.document, options.design
    kind = keys[k.TYPE]
    title = "Repeated measures" if fitted.layout.within else "Multivariate tests"
    questions = Questions(f"{title}, type {'I' * kind}", fitted.account, lambda: fitted, [*term_tests(fitted, kind)])
    questions.sums_of_squares = "I" * kind
    if fitted.layout.within:
        questions.heading = f"Multivariate tests of repeated measures, type {'I' * kind}"
    if not questions.main:
        raise document.error((k.MODEL.name,), "it has no term to test; for one sample, give mu")
    groups = questions.follow_ups
    if k.UNIVARIATE in keys:
        groups.append([*each_response(fitted, kind)])
        if not groups[0]:
            document.warn((k.UNIVARIATE.name,), "has no effect, since there is no term between subjects")
    for key in (k.JOINT, k.SIMPLE, k.PAIRWISE, k.CONTRAST):
        for text in keys.get(key) or ():
            try:
                groups.append(_follow_up(key, text, options, questions))
            except InputError as error:
                if k.BY not in keys:
                    raise
                # One analysis of a scan may lack a level, and its other tests are still wanted.
                questions.refusals[f"--{key} {quoted(text)}"] = error
    questions.account = " ".join([questions.account, *questions.weights.values()])
    shown = [each.parts for each in hypotheses_among(selection.chosen(options, questions)) if each.parts]
    advise(fitted, list(dict.fromkeys(shown)), kind)
    return questions


def _questions_of_structure(options: Options, fitted: Fitted) -> Questions:
    questions = analyses.structure(fitted, options.design[k.STRUCTURE], options.design.get(k.COLUMN_SETS) or ())
    stated = {setting[k.COVARIANCE] for setting in options.settings if k.COVARIANCE in setting}
    if len(stated) == 1 and len(fitted.variables[1]) <= _LARGEST_QUOTED_MATRIX:
        questions.account += f" The stated matrix, row by row: {field_text(*stated)}."
    return questions


def sample_of(document: Document, keys: Values, frame: Frame) -> Sample:
    x, y = keys.get(k.X_SET) or (), keys.get(k.Y_SET) or ()
    numeric, labelled = [*x, *y, *(keys.get(k.RESPONSES) or ())], [*filter(None, [keys.get(k.GROUP)])]
    if k.PAIRED in keys and len(x) != len(y):
        raise document.error((k.Y_SET.name,), f"has {len(y)} columns, but pairs need the {len(x)} of x")
    return draw_sample(frame, numeric, labelled, conventions_of(keys))


def _questions_of_summary(options: Options, summary: Summary) -> Questions:
    document, keys = options.document, options.design
    needs_rows = [key for key in keys if key is k.BY or key not in (*_OF_SUMMARIES, *_READING)]
    needs_rows += [k.SHOW] if {"means", "estimates", "assumptions"}.intersection(options.shown) else []
    needs_rows += [k.METHOD] if options.is_permuted else [k.CRITERION] if options.robust_criteria else []
    for key in needs_rows:
        raise document.error(
            (key.name,), "this needs the raw data; a matrix serves a structure, two sets or a regression"
        )
    for name in options.criteria:
        if not summary.has_variances and isinstance(CRITERIA[name], TraceRatio):
            raise document.error((k.CRITERION.name,), f"{name} {_NEEDS_VARIANCES}")
    if k.X_SET in keys:
        return analyses.canonical_tests(regression(summary, keys[k.X_SET], keys[k.Y_SET], ("Set x", "Set y")))
    if not summary.has_variances and keys.get(k.STRUCTURE) not in (None, _INDEPENDENCE):
        raise document.error(
            (k.STRUCTURE.name,),
            f"{keys[k.STRUCTURE]} {_NEEDS_VARIANCES}, or for Bartlett's test that the correlations are 0 give "
            "independence",
        )
    fitted = fit_of_formula(summary, _formula(document, keys))
    if k.STRUCTURE in keys:
        return _questions_of_structure(options, fitted)
    return _questions_of_model(options, fitted)


def questions_of(options: Options, frame: Frame) -> Questions:
    """Return the hypotheses and estimands of the analysis that the options describe.

    The options must have passed `check_keys_go_together`.
    """
    document, keys = options.document, options.design
    design = design_of(document, keys)
    if frame.whole is None and (k.SAMPLE_SIZE in keys or looks_like_matrix(frame)):
        return _questions_of_summary(options, read_summary(frame, keys.get(k.SAMPLE_SIZE)))
    if design is k.STRUCTURE:
        return _questions_of_structure(options, fitted_model(document, keys, frame))
    if design is k.COVARIANCES and keys.among(k.MODEL, *_OF_SUBJECTS):
        return analyses.covariances_of_cells(fitted_model(document, keys, frame), keys.get(k.FIRST), k.BY in keys)
    # Permutations and welch-james need each subject's row, which only a fitted model keeps.
    is_model = options.is_permuted or options.robust_criteria or keys.among(*_OF_SUBJECTS, k.COMBINE, *_FOLLOW_UPS)
    if design in (k.MODEL, k.REPEATED) or (design is k.GROUP and is_model):
        return _questions_of_model(options, fitted_model(document, keys, frame))
    if k.TYPE in keys:
        document.warn((k.TYPE.name,), "has no effect, since with one factor every type gives the same test")
    sample = sample_of(document, keys, frame)
    if design in (k.PAIRED, k.MU):
        means = [*map(float, keys[k.MU])] if k.MU in keys else None
        return analyses.one_sample(sample, means, design is k.PAIRED, keys.get(k.COMBINE) or "", k.INTERVALS in keys)
    if design is k.COVARIANCES:
        return analyses.covariances(sample, keys.get(k.FIRST))
    if design is k.X_SET:
        return analyses.correlation(sample, len(keys[k.X_SET]))
    return analyses.manova(sample)

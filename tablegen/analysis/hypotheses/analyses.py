"""The analyses that need no formula: one sample, one factor, covariance matrices and canonical correlation."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tablegen.analysis.data.groupings import Grouping, cell_codes
from tablegen.analysis.data.sample import LISTED_NAMES, Sample, named, noise_of
from tablegen.analysis.data.screening import check_rounded_dependence
from tablegen.analysis.hypotheses.fitting import MAX_ENTRIES, MAX_MODEL_COLUMNS, Fitted
from tablegen.analysis.hypotheses.questions import Estimand, Hypothesis, Questions
from tablegen.analysis.sections import Section, Topic
from tablegen.distributions.criteria import catalogue
from tablegen.distributions.criteria.of_one_matrix import MatrixCriterion
from tablegen.linear_model.contrast_text import read_combinations
from tablegen.linear_model.contrasts import DEPENDENT
from tablegen.linear_model.factors import Covariate
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.linear_hypothesis import Layout, LinearHypothesis, linear_estimate, observe
from tablegen.linear_model.model import Model
from tablegen.linear_model.observed import Observed, box_m, from_factors, rank_problem
from tablegen.linear_model.one_way import centred, observe_groups
from tablegen.messages import listed, quoted, suggestion
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, Array
from tablegen.reading.rows import plain_name
from tablegen.spec.cells import Known
from tablegen.spec.keys import MAX_ROOTS


def _groups(sample: Sample) -> dict[str, Array]:
    (grouping,) = sample.groupings
    check_rounded_dependence(sample.source, sample.names, sample.table)
    rows = np.split(sample.table[np.argsort(grouping.codes, kind="stable")], np.cumsum(grouping.sizes)[:-1])
    return dict(zip(grouping.levels, rows, strict=True))


def one_sample(
    sample: Sample, means: Sequence[float] | None, paired: bool, combine: str = "", intervals: bool = False
) -> Questions:
    """Return the one-sample T² test that the responses have the given means, or 0 if none are given.

    If `paired`, the responses are the first half of the columns minus the second half.
    """
    count = len(sample.names) // (1 + paired)
    names, combinations = sample.names[:count], None
    if combine:
        combinations, names = read_combinations(combine, names)
    elif paired:
        names = [f"{a} − {b}" for a, b in zip(names, sample.names[count:], strict=True)]
    means = [0.0] * len(names) if means is None else means
    if len(means) != len(names):
        raise sample.source.error(
            f"mu has {len(means)} means for the {len(names)} {'combinations' if combine else 'responses'} "
            f"{listed(names)}; give one each"
        )
    layout, y = Layout(Model.crossed([]), (), count, paired, combinations), sample.table.copy()
    check_rounded_dependence(sample.source, names, y @ layout.u(()))
    y[:, :count] -= means if combinations is None else np.linalg.lstsq(combinations, means, rcond=None)[0]
    fit, noise = Fit(layout.model, y), max(noise_of(sample.table), noise_of(y))
    linear = layout.of_term(fit, ())
    observed, df_h = observe(fit, linear, names, noise)
    values = listed([f"{x:g}" for x in means], LISTED_NAMES)
    account = sample.account(f"{named('Responses', names)}, against {values}")
    subject = "The mean difference" if paired and not any(means) else f"The difference of the means from ({values})"
    fitted = Fitted(sample.source, layout, fit, sample.names, noise, account, names, sample.row_name, null_means=means)
    questions = Questions(f"{'Paired' if paired else 'One-sample'} T² test", account, lambda: fitted)
    topic = Topic(Section.TERMS, subject=subject)
    questions.main.append(Hypothesis(topic, observed, df_h, fit.df_e, catalogue.FOR_ONE_CONTRAST, linear=linear))
    for name, column, mean in zip(names, layout.u(()).T, means, strict=True) if intervals else ():
        estimate = linear_estimate(fit, LinearHypothesis(np.ones((1, 1)), column[:, None]), noise).shifted(mean)
        topic = Topic(Section.MEAN_INTERVALS, term="difference: mean" if paired else "response: mean", response=name)
        questions.main.append(Estimand(topic, estimate, fit.df_e, simultaneous_over=(observed.p, df_h)))
    return questions


def _one_way_fit(sample: Sample, account: str) -> Fitted:
    (grouping,) = sample.groupings
    if len(grouping.levels) > MAX_MODEL_COLUMNS or len(grouping.levels) * len(sample.table) > MAX_ENTRIES:
        raise sample.source.error(f"--show is limited to {MAX_MODEL_COLUMNS:,} groups and {MAX_ENTRIES:,} entries of X")
    model, names = Model([grouping.factor], [(), (grouping.name,)], {grouping.name: grouping.codes}), sample.names
    fit, layout = Fit(model, sample.table), Layout(model, (), len(names))
    return Fitted(sample.source, layout, fit, names, noise_of(sample.table), account, names, sample.row_name)


def manova(sample: Sample) -> Questions:
    """Return the hypothesis of a one-way MANOVA. It needs no design matrix, so it suits any number of rows."""
    (grouping,) = sample.groupings
    df_h, df_e = len(grouping.levels) - 1, len(sample.table) - len(grouping.levels)
    if min(df_h, len(sample.names)) > MAX_ROOTS:
        raise sample.source.error(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    observed = observe_groups([*_groups(sample).values()], sample.names, noise_of(sample.table))
    criteria = (*catalogue.FOR_ONE_CONTRAST, *catalogue.CLASSICAL) if df_h == 1 else catalogue.CLASSICAL
    title = f"{'Two-sample T² test' if df_h == 1 else 'One-way MANOVA'} by {grouping.name}"
    hypothesis = Hypothesis(Topic(Section.TERMS, grouping.name), observed, df_h, df_e, criteria, parts=(grouping.name,))
    account = sample.account(named("Responses", sample.names))
    return Questions(title, account, partial(_one_way_fit, sample, account), [hypothesis])


def covariances(sample: Sample, first: str | None) -> Questions:
    """Return the hypothesis that the groups have equal covariance matrices.

    Of two groups, `first` names the one whose matrix is H, the numerator.
    """
    groups = {label: centred(rows) for label, rows in _groups(sample).items()}
    names, noise, source = sample.names, noise_of(sample.table), sample.source
    for label, rows in groups.items():
        if len(rows) <= len(names):
            raise source.error(
                f"group {quoted(label)} has {len(rows)} rows, but {len(names)} variables need at least {len(names) + 1}"
            )
        if problem := rank_problem(rows, names, f"the covariance matrix of group {quoted(label)}"):
            raise source.error(problem)
    if first is not None and (first not in groups or len(groups) > 2):
        cure = suggestion(first, groups) if len(groups) == 2 else "Box's M has no order, so remove it"
        raise source.error(f"--first must name one of two groups; {cure}")
    box, sizes = box_m(list(groups.values()), noise), tuple(map(len, groups.values()))
    (grouping,) = sample.groupings
    title, account = f"Equality of covariance matrices by {grouping.name}", sample.account(named("Variables", names))
    fit = partial(_one_way_fit, sample, account)
    if len(groups) > 2:
        observed = Observed(len(names), (), (), "only box-m compares more than two groups", box=box, sizes=sizes)
        degrees = len(groups) - 1, sum(sizes) - len(groups)
        hypothesis = Hypothesis(Topic(Section.COVARIANCES), observed, *degrees, (catalogue.FOR_COVARIANCES,))
        return Questions(title, account, fit, [hypothesis])
    # The analyses of a scan must agree, however their rows lie.
    top = first or grouping.levels[0 if sample.is_of_scan else grouping.codes[0]]
    (bottom,) = groups.keys() - {top}
    if first is None:
        why = "the first level" if sample.is_of_scan else "first in the file"
        source.note(f"H is from {quoted(top)}, which is {why}; --first chooses (Box's M has no order)")
    degrees = len(groups[top]) - 1, len(groups[bottom]) - 1
    observed = replace(from_factors(groups[top], groups[bottom], *degrees, names, noise), box=box, sizes=sizes)
    topic = Topic(Section.TWO_COVARIANCES)
    hypothesis = Hypothesis(topic, observed, *degrees, catalogue.FOR_TWO_COVARIANCES, is_two_sided=True)
    return Questions(title, f"{account} H is from the group {top}, and E from {bottom}.", fit, [hypothesis])


def covariances_of_cells(fitted: Fitted, first: str | None, is_of_scan: bool) -> Questions:
    """Return the hypothesis that all combinations of the between-subjects factors have the same covariance matrix."""
    model = fitted.layout.model
    if not model.factors:
        raise fitted.source.error("--covariances needs groups; put a factor in the model")
    if len(model.predictors) > len(model.factors):
        fitted.source.warn("the covariance matrices are those of the responses in each cell, not adjusted for slopes")
    factors = fitted.groupings
    codes = cell_codes(factors, len(fitted.fit.y))
    labels = [":".join(x.levels[x.codes[row]] for x in factors) for row in np.unique(codes, return_index=True)[1]]
    cells = Grouping(":".join(model.factors), labels, codes)
    sample = Sample(
        fitted.source, fitted.responses, fitted.fit.y, [cells], np.arange(len(codes)), fitted.omissions, is_of_scan
    )
    return covariances(sample, first)


def _from_root(every: Hypothesis, first: int) -> Hypothesis:
    """Return the hypothesis that the canonical correlations from the one at index `first` onwards are 0."""
    root, error, last = every.observed.roots[first], every.observed.errors[first], len(every.observed.roots)
    r = math.sqrt(root / (1 + root))
    known = Known((("correlation", Estimate.around(r, r * (error / root + 4 * EPS) if root else 0.0)),))
    term = f"root {last}" if first + 1 == last else f"roots {first + 1} to {last}"
    topic = Topic(Section.CORRELATIONS, term.replace("root", "Correlation"), term=term)
    return replace(every.later_roots(first, topic) if first else every, topic=topic, known=known)


def correlation(sample: Sample, count: int) -> Questions:
    """Return the hypotheses of a canonical correlation analysis of the first `count` columns with the rest."""
    table, names, source = sample.table, sample.names, sample.source
    for part in (slice(count), slice(count, None)):
        check_rounded_dependence(source, names[part], table[:, part])
    x, y = centred(table[:, :count]), centred(table[:, count:])
    if problem := rank_problem(x, names[:count], "the set --x", DEPENDENT):
        raise source.error(problem)
    if len(table) - 1 - count < 1:
        raise source.error(f"{len(table)} rows are too few for {len(names)} variables; it needs df_e ≥ p")
    slopes = [(name,) for name in names[:count]]
    fit = Fit(Model([*map(Covariate, names[:count])], [(), *slopes], dict(zip(names, x.T, strict=False))), y)
    account = sample.account(f"{named('Set x', names[:count])}. {named('Set y', names[count:])}")
    layout, responses = Layout(fit.model, (), len(names) - count), names[count:]
    return canonical_tests(Fitted(source, layout, fit, responses, noise_of(table), account, responses, sample.row_name))


def canonical_tests(fitted: Fitted) -> Questions:
    """Return the hypotheses that the canonical correlations are 0, given the regression of the set y on the set x."""
    fit, slopes = fitted.fit, [term for term in fitted.layout.model.terms if term]
    others = [term for term in fitted.layout.model.terms if not term]
    linear = LinearHypothesis(fit.added_by(slopes, others), np.eye(len(fitted.responses)))
    observed, df_h = observe(fit, linear, fitted.responses, fitted.noise)
    topic = Topic(Section.TERMS, subject="The association of the two sets")
    every = Hypothesis(topic, observed, df_h, fit.df_e, linear=linear)
    steps = [_from_root(every, first) for first in range(len(observed.roots))]
    return Questions("Canonical correlation", fitted.account, lambda: fitted, [*(steps or [every])])


def structure(fitted: Fitted, name: str, sets: Sequence[Sequence[str]]) -> Questions:
    """Return the hypothesis that the errors' covariance matrix has the structure that criterion `name` tests."""
    criterion, (matrix, names), fit = catalogue.CRITERIA[catalogue.SPELLINGS[name]], fitted.variables, fitted.fit
    assert isinstance(criterion, MatrixCriterion)
    account, plain = fitted.account, [*map(plain_name, names)]
    if len(names) < 2 and not criterion.compares_with_matrix:
        raise fitted.source.error(f"a test of {criterion.hypothesis} needs two variables or more; name them")
    if sets:
        wanted = [plain_name(column) for own in sets for column in own]
        if sorted(wanted) != sorted(plain):
            raise fitted.source.error(f"--sets must name each of {listed(names)} once")
        matrix, names = matrix[:, (order := [*map(plain.index, wanted)])], [names[at] for at in order]
        account += f" Sets: {'; '.join(listed(own, LISTED_NAMES) for own in sets)}."
    if fit.df_e < len(names):
        raise fitted.source.error(f"{len(names)} variables need as many error degrees of freedom, not {fit.df_e}")
    observed = from_factors(
        np.empty((0, len(names))), fit.error @ matrix, 0, fit.df_e, names, fitted.noise * fit.condition
    )
    of_residuals = " of the residuals" if any(fit.model.terms) else ""
    topic = Topic(Section.STRUCTURE, subject=f"The departure{of_residuals} from {criterion.hypothesis}")
    observed = replace(observed, sets=tuple(map(len, sets)))
    # A likelihood ratio is large for a departure either way, but the generalized variance needs both tails.
    is_two_sided = not criterion.is_likelihood_ratio
    hypothesis = Hypothesis(topic, observed, 0, fit.df_e, (criterion.name,), True, is_two_sided)
    return Questions(f"Test of {criterion.hypothesis}{of_residuals}", account, lambda: fitted, [hypothesis])

"""The analyses that need no formula: one sample, one factor, covariance matrices and canonical correlation."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablegen.analysis.data.groupings import Grouping, cell_codes
from tablegen.analysis.data.sample import Sample
from tablegen.analysis.data.screening import check_rounded_dependence
from tablegen.analysis.hypotheses.fitting import MAX_ENTRIES, MAX_MODEL_COLUMNS, Fitted
from tablegen.analysis.results import LISTED_NAMES, Analysis, Result, named, noise_of
from tablegen.distributions.criteria import catalogue
from tablegen.linear_model.contrast_text import read_combinations
from tablegen.linear_model.contrasts import DEPENDENT
from tablegen.linear_model.factors import Covariate
from tablegen.linear_model.least_squares import Fit
from tablegen.linear_model.linear_hypothesis import Layout, LinearHypothesis, interval, observe
from tablegen.linear_model.model import Model
from tablegen.linear_model.observed import Observed, box_m, from_factors, rank_problem
from tablegen.linear_model.one_way import centred, observe_groups
from tablegen.messages import listed, quoted, suggestion
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, Array
from tablegen.spec.findings import Section, Topic
from tablegen.spec.keys import MAX_ROOTS

LATER_ROOTS = "an upper bound, exact if the earlier correlations are 1"


def _groups(sample: Sample) -> dict[str, Array]:
    (grouping,) = sample.groupings
    check_rounded_dependence(sample.source, sample.names, sample.table)
    rows = np.split(sample.table[np.argsort(grouping.codes, kind="stable")], np.cumsum(grouping.sizes)[:-1])
    return dict(zip(grouping.levels, rows, strict=True))


def one_sample(
    sample: Sample, means: Sequence[float] | None, paired: bool, combine: str = "", intervals: bool = False
) -> Analysis:
    """If `paired`, of the first half of the columns less the second."""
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
    observed, df_h = observe(fit, layout.of_term(fit, ()), names, noise)
    values = listed([f"{x:g}" for x in means], LISTED_NAMES)
    account = sample.account(f"{named('Responses', names)}, against {values}")
    subject = "The mean difference" if paired and not any(means) else f"The difference of the means from ({values})"
    results = [
        Result(observed, df_h, fit.df_e, "", catalogue.FOR_ONE_CONTRAST, topic=Topic(Section.TERMS, subject=subject))
    ]
    for name, column, mean in zip(names, layout.u(()).T, means, strict=True) if intervals else ():
        found = interval(fit, LinearHypothesis(np.ones((1, 1)), column[:, None]), noise)
        term = "difference: mean" if paired else "response: mean"
        test = Result(replace(observed, interval=found.shifted(mean)), df_h, fit.df_e, term, catalogue.FOR_INTERVALS)
        results.append(replace(test, fixed=True, response=name, topic=Topic(Section.MEAN_INTERVALS)))
    fitted = Fitted(sample.source, layout, fit, sample.names, noise, account, names, sample.row_name, null_means=means)
    return Analysis(f"{'Paired' if paired else 'One-sample'} T² test", account, results, fitted=fitted)


def _one_way_fit(sample: Sample, account: str) -> Fitted:
    (grouping,) = sample.groupings
    if len(grouping.levels) > MAX_MODEL_COLUMNS or len(grouping.levels) * len(sample.table) > MAX_ENTRIES:
        raise sample.source.error(f"--show is limited to {MAX_MODEL_COLUMNS:,} groups and {MAX_ENTRIES:,} entries of X")
    model, names = Model([grouping.factor], [(), (grouping.name,)], {grouping.name: grouping.codes}), sample.names
    fit, layout = Fit(model, sample.table), Layout(model, (), len(names))
    return Fitted(sample.source, layout, fit, names, noise_of(sample.table), account, names, sample.row_name)


def manova(sample: Sample, is_described: bool = False) -> Analysis:
    """The test needs no matrix X, but the tables that describe it do."""
    (grouping,) = sample.groupings
    df_h, df_e = len(grouping.levels) - 1, len(sample.table) - len(grouping.levels)
    if min(df_h, len(sample.names)) > MAX_ROOTS:
        raise sample.source.error(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    observed = observe_groups([*_groups(sample).values()], sample.names, noise_of(sample.table))
    criteria = (*catalogue.FOR_ONE_CONTRAST, *catalogue.CLASSICAL) if df_h == 1 else catalogue.CLASSICAL
    title = f"{'Two-sample T² test' if df_h == 1 else 'One-way MANOVA'} by {grouping.name}"
    result = Result(observed, df_h, df_e, "", criteria, parts=(grouping.name,))
    account = sample.account(named("Responses", sample.names))
    return Analysis(title, account, [result], fitted=_one_way_fit(sample, account) if is_described else None)


def covariances(sample: Sample, first: str | None) -> Analysis:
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
    analysis = Analysis(
        f"Equality of covariance matrices by {sample.groupings[0].name}", sample.account(named("Variables", names))
    )
    if len(groups) > 2:
        observed = Observed(len(names), (), (), "only box-m compares more than two groups", box=box, sizes=sizes)
        degrees = len(groups) - 1, sum(sizes) - len(groups)
        return replace(
            analysis,
            results=[Result(observed, *degrees, "", (catalogue.FOR_COVARIANCES,), topic=Topic(Section.COVARIANCES))],
        )
    (grouping,) = sample.groupings
    # The analyses of a scan must agree, however their rows lie.
    top = first or grouping.levels[0 if sample.is_of_scan else grouping.codes[0]]
    (bottom,) = groups.keys() - {top}
    if first is None:
        why = "the first level" if sample.is_of_scan else "first in the file"
        source.note(f"H is from {quoted(top)}, which is {why}; --first chooses (Box's M has no order)")
    degrees = len(groups[top]) - 1, len(groups[bottom]) - 1
    observed = replace(from_factors(groups[top], groups[bottom], *degrees, names, noise), box=box, sizes=sizes)
    result = Result(
        observed, *degrees, "", catalogue.FOR_TWO_COVARIANCES, two_sided=True, topic=Topic(Section.TWO_COVARIANCES)
    )
    return Analysis(analysis.title, f"{analysis.account} H is from the group {top}, and E from {bottom}.", [result])


def covariances_of_cells(fitted: Fitted, first: str | None, is_of_scan: bool) -> Analysis:
    """The groups are the cells of the factors between subjects."""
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


def _from_root(every: Observed, first: int, df_h: int, df_e: int) -> Result:
    """That the correlations from this one on are 0."""
    root, error, last = every.roots[first], every.errors[first], len(every.roots)
    r = math.sqrt(root / (1 + root))
    given = {"correlation": Estimate.around(r, r * (error / root + 4 * EPS) if root else 0.0)}
    term = f"root {last}" if first + 1 == last else f"roots {first + 1} to {last}"
    topic = Topic(Section.CORRELATIONS, term.replace("root", "Correlation"))
    if not first:
        return Result(replace(every, given=given), df_h, df_e, term, topic=topic)
    later = Observed(every.p - first, every.roots[first:], every.errors[first:], given=given, bound=LATER_ROOTS)
    return Result(later, df_h - first, df_e, term, catalogue.CLASSICAL[:1], fixed=True, topic=topic)


def correlation(sample: Sample, count: int) -> Analysis:
    """The first `count` columns against the rest."""
    table, names, source = sample.table, sample.names, sample.source
    for part in (slice(count), slice(count, None)):
        check_rounded_dependence(source, names[part], table[:, part])
    x, y = centred(table[:, :count]), centred(table[:, count:])
    if problem := rank_problem(x, names[:count], "the set --x", DEPENDENT):
        raise source.error(problem)
    if (df_e := len(table) - 1 - count) < 1:
        raise source.error(f"{len(table)} rows are too few for {len(names)} variables; it needs df_e ≥ p")
    slopes = [(name,) for name in names[:count]]
    fit = Fit(Model([*map(Covariate, names[:count])], [(), *slopes], dict(zip(names, x.T, strict=False))), y)
    hypothesis = LinearHypothesis(fit.added_by(slopes, [()]), np.eye(len(names) - count))
    observed, df_h = observe(fit, hypothesis, names[count:], noise_of(table))
    account = sample.account(f"{named('Set x', names[:count])}. {named('Set y', names[count:])}")
    steps = [_from_root(observed, first, df_h, df_e) for first in range(len(observed.roots))]
    layout, responses = Layout(fit.model, (), len(names) - count), names[count:]
    fitted = Fitted(source, layout, fit, responses, noise_of(table), account, responses, sample.row_name)
    unsolved = Result(observed, df_h, df_e, topic=Topic(Section.TERMS, subject="The association of the two sets"))
    return Analysis("Canonical correlation", account, steps or [unsolved], fitted=fitted)

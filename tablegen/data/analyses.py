"""The analyses that need no model matrix: one sample, one factor, covariance matrices and canonical correlation."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablegen.criteria import catalogue
from tablegen.data.hypotheses import LISTED_NAMES, Analysis, Hypothesis, centred, named, noise_of
from tablegen.data.sample import Sample
from tablegen.data.screening import check_rounded_dependence
from tablegen.hypothesis.observed import Observed, box_m, from_factors, rank_problem
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import EPS, Array
from tablegen.reading.quoting import listed, quoted, suggestion
from tablegen.spec.keys import MAX_ROOTS

LATER_ROOTS = "an upper bound, exact if the earlier correlations are 1"


def _groups(sample: Sample) -> dict[str, Array]:
    (factor,) = sample.factors
    check_rounded_dependence(sample.source, sample.names, sample.table)
    rows = np.split(sample.table[np.argsort(factor.codes, kind="stable")], np.cumsum(factor.sizes)[:-1])
    return dict(zip(factor.levels, rows, strict=True))


def one_sample(sample: Sample, means: Sequence[float] | None, paired: bool) -> Analysis:
    """If `paired`, of the first half of the columns less the second."""
    table, names = sample.table, sample.names
    if paired:
        half = len(names) // 2
        table, names = (
            table[:, :half] - table[:, half:],
            [f"{a} − {b}" for a, b in zip(names[:half], names[half:], strict=True)],
        )
    means = [0.0] * len(names) if means is None else means
    if len(means) != len(names):
        raise sample.source.error(
            f"mu has {len(means)} means for the {len(names)} responses {listed(names)}; give one each"
        )
    check_rounded_dependence(sample.source, names, table)
    shift, df_e = math.sqrt(len(table)) * (table.mean(axis=0) - means), len(table) - 1
    noise = max(noise_of(table), EPS * float(np.abs(sample.table).max() / (np.ptp(table, axis=0).min() or 1)) * paired)
    observed = from_factors(shift[None], centred(table), 1, df_e, names, noise)
    account = sample.account(f"{named('Responses', names)}, against {listed([f'{x:g}' for x in means], LISTED_NAMES)}")
    hypothesis = Hypothesis(observed, 1, df_e, criteria=catalogue.FOR_ONE_CONTRAST)
    return Analysis(f"{'Paired' if paired else 'One-sample'} T² test", account, [hypothesis])


def manova(sample: Sample) -> Analysis:
    df_h = len(sample.factors[0].levels) - 1
    if min(df_h, len(sample.names)) > MAX_ROOTS:
        raise sample.source.error(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    groups, mean, df_e = _groups(sample), sample.table.mean(axis=0), len(sample.table) - df_h - 1
    between = np.array([np.sqrt(len(rows)) * (rows.mean(axis=0) - mean) for rows in groups.values()])
    within = np.concatenate([centred(rows) for rows in groups.values()])
    observed = from_factors(between, within, df_h, df_e, sample.names, noise_of(sample.table))
    criteria = catalogue.FOR_ONE_CONTRAST * (df_h == 1) + catalogue.CLASSICAL
    title = f"{'Two-sample T² test' if df_h == 1 else 'One-way MANOVA'} by {sample.factors[0].name}"
    return Analysis(
        title, sample.account(named("Responses", sample.names)), [Hypothesis(observed, df_h, df_e, "", criteria)]
    )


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
        f"Equality of covariance matrices by {sample.factors[0].name}", sample.account(named("Variables", names))
    )
    if len(groups) > 2:
        observed = Observed(len(names), (), (), "only box-m compares more than two groups", box=box, sizes=sizes)
        degrees = len(groups) - 1, sum(sizes) - len(groups)
        return replace(analysis, hypotheses=[Hypothesis(observed, *degrees, "", (catalogue.FOR_COVARIANCES,), True)])
    top, bottom = sorted(groups, key=lambda label: label != first)
    if first is None:
        source.note(f"H is from {quoted(top)}, which is first in the file; --first chooses (Box's M has no order)")
    degrees = len(groups[top]) - 1, len(groups[bottom]) - 1
    observed = replace(from_factors(groups[top], groups[bottom], *degrees, names, noise), box=box, sizes=sizes)
    hypothesis = Hypothesis(observed, *degrees, "", catalogue.FOR_TWO_COVARIANCES, two_sided=True)
    return Analysis(analysis.title, f"{analysis.account} H is from {top} and E from {bottom}.", [hypothesis])


def _from_root(every: Observed, first: int, df_h: int, df_e: int) -> Hypothesis:
    """That the correlations from this one on are 0."""
    root, error, last = every.roots[first], every.errors[first], len(every.roots)
    r = math.sqrt(root / (1 + root))
    given = {"correlation": Estimate.around(r, r * (error / root + 4 * EPS) if root else 0.0)}
    term = f"root {last}" if first + 1 == last else f"roots {first + 1} to {last}"
    if not first:
        return Hypothesis(replace(every, given=given), df_h, df_e, term)
    later = Observed(every.p - first, every.roots[first:], every.errors[first:], given=given, bound=LATER_ROOTS)
    return Hypothesis(later, df_h - first, df_e, term, catalogue.CLASSICAL[:1], fixed=True)


def correlation(sample: Sample, count: int) -> Analysis:
    """The first `count` columns against the rest."""
    table, names, source = sample.table, sample.names, sample.source
    for part in (slice(count), slice(count, None)):
        check_rounded_dependence(source, names[part], table[:, part])
    x, y = centred(table[:, :count]), centred(table[:, count:])
    if problem := rank_problem(x, names[:count], "the set --x"):
        raise source.error(problem)
    basis, triangle = np.linalg.qr(x / np.linalg.norm(x, axis=0))
    fitted, df_e = basis.T @ y, len(table) - 1 - count
    if df_e < 1:
        raise source.error(f"{len(table)} rows are too few for {len(names)} variables; it needs df_e ≥ p")
    residuals = y - basis @ fitted
    residuals[:, np.linalg.norm(residuals, axis=0) < 1e-10 * np.linalg.norm(y, axis=0)] = 0.0
    observed = from_factors(
        fitted, residuals, count, df_e, names[count:], noise_of(table) * float(np.linalg.cond(triangle))
    )
    account = sample.account(f"{listed(names[:count], LISTED_NAMES)} against {listed(names[count:], LISTED_NAMES)}")
    steps = [_from_root(observed, first, count, df_e) for first in range(len(observed.roots))]
    return Analysis("Canonical correlation", account, steps or [Hypothesis(observed, count, df_e)])

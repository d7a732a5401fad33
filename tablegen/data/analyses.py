"""One-way MANOVA, canonical correlation and equal covariance matrices, each as a spec of `quantity: test`."""

from dataclasses import dataclass, replace

import numpy as np

from tablegen.criteria.catalogue import CLASSICAL, FOR_COVARIANCES, FOR_TWO_COVARIANCES
from tablegen.criteria.observed import Observed, box_m, from_factors, rank_problem
from tablegen.data.sample import Sample
from tablegen.data.screening import check_rounded_dependence
from tablegen.numerics.logs import EPS, Array
from tablegen.reading.quoting import listed, quoted, suggestion
from tablegen.spec.keys import MAX_ROOTS

LISTED_NAMES = 50


@dataclass
class Analysis:
    observed: Observed
    keys: dict[str, object]
    """Of the spec."""
    account: str


def _analysis(observed: Observed, df_h: int, df_e: int, title: str, account: str) -> Analysis:
    keys: dict[str, object] = {"title": title, "quantity": "test", "criterion": CLASSICAL}
    return Analysis(observed, keys | {"p": observed.p, "df_h": df_h, "df_e": df_e}, account)


def _groups(sample: Sample) -> dict[str, Array]:
    (factor,) = sample.factors
    check_rounded_dependence(sample.source, sample.names, sample.table)
    rows = np.split(sample.table[np.argsort(factor.codes, kind="stable")], np.cumsum(factor.sizes)[:-1])
    return dict(zip(factor.levels, rows, strict=True))


def manova(sample: Sample) -> Analysis:
    df_h = len(sample.factors[0].levels) - 1
    if min(df_h, len(sample.names)) > MAX_ROOTS:
        raise sample.source.error(f"s = min(p, df_h) is over the limit of {MAX_ROOTS}")
    groups, mean, df_e = _groups(sample), sample.table.mean(axis=0), len(sample.table) - df_h - 1
    between = np.array([np.sqrt(len(rows)) * (rows.mean(axis=0) - mean) for rows in groups.values()])
    within = np.concatenate([_centred(rows) for rows in groups.values()])
    observed = from_factors(between, within, df_h, df_e, sample.names, _noise(sample.table))
    account = sample.account(f"Responses: {listed(sample.names, LISTED_NAMES)}")
    return _analysis(observed, df_h, df_e, f"One-way MANOVA by {sample.factors[0].name}", account)


def covariances(sample: Sample, first: str | None) -> Analysis:
    groups = {label: _centred(rows) for label, rows in _groups(sample).items()}
    names, noise, source = sample.names, _noise(sample.table), sample.source
    for label, rows in groups.items():
        if len(rows) <= len(names):
            raise source.error(
                f"group {quoted(label)} has {len(rows)} rows, but {len(names)} variables need at least {len(names) + 1}"
            )
        if problem := rank_problem(rows, names, f"the covariance matrix of group {quoted(label)}"):
            raise source.error(problem)
    if first is not None and first not in groups:
        raise source.error(f"--first: there is no group {quoted(first)}; {suggestion(first, groups)}")
    box, sizes = box_m(list(groups.values()), noise), tuple(map(len, groups.values()))
    title, account = (
        f"Equality of covariance matrices by {sample.factors[0].name}",
        sample.account(f"Variables: {listed(names, LISTED_NAMES)}"),
    )
    if len(groups) > 2:
        if first is not None:
            raise source.error(f"--first goes with two groups, and Box's M for {len(groups)} has no order; remove it")
        keys: dict[str, object] = {"title": title, "quantity": "test", "criterion": FOR_COVARIANCES, "p": len(names)}
        return Analysis(
            Observed(len(names), (), (), "only box-m compares more than two groups", box=box, sizes=sizes),
            keys,
            account,
        )
    top, bottom = sorted(groups, key=lambda label: label != first)
    if first is None:
        source.note(f"H is from {quoted(top)}, which is first in the file; --first chooses (Box's M has no order)")
    degrees = len(groups[top]) - 1, len(groups[bottom]) - 1
    observed = replace(from_factors(groups[top], groups[bottom], *degrees, names, noise), box=box, sizes=sizes)
    analysis = _analysis(observed, *degrees, title, f"{account} H is from {top} and E from {bottom}.")
    analysis.keys["criterion"] = FOR_TWO_COVARIANCES
    return analysis


def correlation(sample: Sample, count: int) -> Analysis:
    """The first `count` columns against the rest."""
    table, names, source = sample.table, sample.names, sample.source
    for part in (slice(count), slice(count, None)):
        check_rounded_dependence(source, names[part], table[:, part])
    x, y = _centred(table[:, :count]), _centred(table[:, count:])
    if problem := rank_problem(x, names[:count], "the set --x"):
        raise source.error(problem)
    basis, triangle = np.linalg.qr(x / np.linalg.norm(x, axis=0))
    fitted, df_e = basis.T @ y, len(table) - 1 - count
    if df_e < 1:
        raise source.error(f"{len(table)} rows are too few for {len(names)} variables; it needs df_e ≥ p")
    residuals = y - basis @ fitted
    residuals[:, np.linalg.norm(residuals, axis=0) < 1e-10 * np.linalg.norm(y, axis=0)] = 0.0
    noise = _noise(table) * float(np.linalg.cond(triangle))
    observed = from_factors(fitted, residuals, count, df_e, names[count:], noise)
    found = ", ".join(f"{(root / (1 + root)) ** 0.5:.4f}" for root in observed.roots[:10])
    account = sample.account(f"{listed(names[:count], LISTED_NAMES)} against {listed(names[count:], LISTED_NAMES)}")
    return _analysis(observed, count, df_e, "Canonical correlation", f"{account} Correlations: {found}.")


def _centred(rows: Array) -> Array:
    """Exactly 0 for a constant column."""
    shifted = rows - rows[0]
    return shifted - shifted.mean(axis=0)


def _noise(table: Array) -> float:
    """Rounding error relative to the spread, which centring makes larger."""
    spread = np.ptp(table, axis=0)
    return EPS * float(np.max(np.abs(table).max(axis=0) / np.where(spread, spread, np.inf), initial=2.0))

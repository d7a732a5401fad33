"""This module holds the handbook's words. In an example, only the statistic is made up; the rest is computed."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from scipy import stats

import tablegen
from tablegen.computing.runner import Table
from tablegen.spec.keys import PARAMETERS

CHARTS = "heck-charts"
INTRODUCTION = r"""These tables give the 5\% and 1\% points of the usual multivariate test statistics, and limits for
control charts, for normal data. Each entry is computed from the exact distribution and rounded once. It has enough
digits for the test that uses it to have a true size within a twentieth of its level $\alpha$: from 4.75\% to 5.25\% for
a 5\% test. That is why some entries have more digits than their neighbours.

There are $p$ variables. The hypothesis matrix $H$ has $\nu_H$ degrees of freedom and the error matrix $E$ has $\nu_E$;
for $k$ groups with $N$ subjects in all, $\nu_H = k - 1$ and $\nu_E = N - k$. The nonzero eigenvalues of $E^{-1}H$ are
$\lambda_1 \ge \dots \ge \lambda_s$, and $\theta_i = \lambda_i/(1 + \lambda_i)$. Some tables are entered with
\[ s = \min(p, \nu_H), \qquad m = \frac12(|p - \nu_H| - 1), \qquad n = \frac12(\nu_E - p - 1). \]
A row $\infty$ is the limit for a known covariance matrix. Where a cell is empty, the test does not exist.

For a size or a level that is not here, there is no need to interpolate: \texttt{tablegen critical-value} and
\texttt{tablegen p-value} give it exactly. The statistics in the examples are made up."""


class Chapter(NamedTuple):
    title: str
    directions: str
    example: Callable[[Table], str]


def entry(table: Table, item: str = "critical", **place: float) -> str:
    """Return a 5% point, as the table prints it."""
    wanted = {PARAMETERS[name]: Decimal(str(value)) for name, value in (place | {"alpha": 0.05}).items()}
    rows = [row for row in table.rows if row.item == item]
    (row,) = (row for row in rows if all(row.place.get(key) == value for key, value in wanted.items()))
    return row.value


def verdict(value: float, point: str, p_value: float, rejects_large: bool = True) -> str:
    rejects = (value > float(point)) == rejects_large
    assert rejects == (p_value < 0.05), "the table and the p-value must agree"
    side, outcome = "above" if value > float(point) else "below", "rejected" if rejects else "not rejected"
    return (
        rf"The statistic is {side} that, so the hypothesis is {outcome} at 5\%. The exact $p$-value is {p_value:.2g}."
    )


def looked_up(
    criterion: str, story: str, statistic: float, large: bool = True, rule: str | None = None, **place: float
) -> Callable[[Table], str]:
    """Return a function that writes an example, which opens with `story` and has the statistic in place of its %g."""

    def example(table: Table) -> str:
        point, p_value = entry(table, **place), tablegen.p_value(criterion, statistic, rule=rule, **place)
        return rf"{story % statistic} The 5\% point is {point}. {verdict(statistic, point, p_value, large)}"

    return example


def correction(table: Table) -> str:
    p, df_h, df_e, wilks = 4, 3, 10, 0.085
    multiplier, factor = df_e - (p - df_h + 1) / 2, entry(table, p=p, df_h=df_h, df_e=df_e)
    statistic, plain = -multiplier * math.log(wilks), stats.chi2.isf(0.05, p * df_h)
    point, p_value = f"{float(factor) * plain:.1f}", tablegen.p_value("wilks", wilks, p=p, df_h=df_h, df_e=df_e)
    return (
        rf"With $p = {p}$, $\nu_H = {df_h}$ and $\nu_E = {df_e}$, let $\Lambda = {wilks}$. Bartlett's statistic is "
        rf"$-{multiplier:g} \log {wilks} = {statistic:.1f}$, and the 5\% point of $\chi^2$ on {p * df_h} degrees of "
        rf"freedom is {plain:.2f}. The factor is {factor}, so the point is ${factor} \times {plain:.2f} = {point}$. "
        + verdict(statistic, point, p_value)
    )


def chart(table: Table) -> str:
    point, p_value = entry(table, s=3, m=1, n=20), tablegen.p_value("roy-theta", 0.45, s=3, m=1, n=20)
    return (
        r"With $s = 3$, $m = 1$ and $n = 20$, let $\theta_1 = 0.45$. In the 5\% chart for $s = 3$, the curve for "
        rf"$m = 1$ stands at about {float(point):.2f} over $n = 20$. {verdict(0.45, point, p_value)}"
    )


def scaled_trace(table: Table) -> str:
    size, trace = {"p": 3, "df_h": 4, "df_e": 25}, 1.2
    point, scaled = entry(table, **size), trace * size["df_e"] / size["df_h"]
    return (
        rf"Five groups of six subjects on three variables have $p = 3$, $\nu_H = 4$ and $\nu_E = 25$. Let "
        rf"$U^{{(s)}} = {trace}$, which is ${trace} \times 25/4 = {scaled:g}$ on the scale of the table. The 5\% point "
        rf"is {point}. {verdict(scaled, point, tablegen.p_value('hotelling', trace, **size))}"
    )


def signal(is_outside: bool, p_value: float) -> str:
    assert is_outside == (p_value < 0.05), "the table and the p-value must agree"
    return rf"So the chart {'signals' if is_outside else 'does not signal'}. The exact $p$-value is {p_value:.2g}."


def control_chart(phase: int) -> Callable[[Table], str]:
    def example(table: Table) -> str:
        total, p, statistic = 30, 3, 8.4
        if phase == 1:
            df_e, which = total - 2, "one of them"
            p_value = tablegen.p_value("roy-theta", statistic * total / (total - 1) ** 2, p=p, df_h=1, df_e=df_e)
        else:
            df_e, which = total - 1, "a new observation"
            p_value = tablegen.p_value("hotelling-t2", statistic * total / (total + 1), p=p, df_e=df_e)
        limit = entry(table, p=p, df_e=df_e)
        return (
            rf"Phase I has $N = {total}$ observations on $p = {p}$ variables, so $\nu_E = {df_e}$. Let {which} have "
            rf"$T^2 = {statistic}$. At $\alpha = 0.05$ the limit is {limit}. "
            + signal(statistic > float(limit), p_value)
        )

    return example


def variance_chart(table: Table) -> str:
    size, in_control, determinant = {"p": 2, "df_e": 9}, 2, 6.8
    lower, upper = (entry(table, item, **size) for item in ("lower", "upper"))
    low, high = (Decimal(each) * in_control for each in (lower, upper))
    p_value = tablegen.p_value("generalized-variance", determinant / in_control, rule="equal-tails", **size)
    return (
        rf"Subgroups of ten on two variables have $\nu_E = 9$. At $\alpha = 0.05$ the entries are {lower} and {upper}. "
        rf"If $|\Sigma_0| = {in_control}$, the limits are {low} and {high}. Let a subgroup have $|S| = {determinant}$. "
        + signal(not low <= determinant <= high, p_value)
    )


_THREE_GROUPS = r"Three groups of nine subjects on three variables have $p = 3$, $\nu_H = 2$ and $\nu_E = 24$"
_BY_ROOTS = rf"{_THREE_GROUPS}, so $s = 2$, $m = 0$ and $n = 10$."
_DUALITY = r"The table for $p$, $\nu_H$, $\nu_E$ also serves for $\nu_H$, $p$, $\nu_E + \nu_H - p$."
# fmt: off
CHAPTERS = {
    "hotelling-t2": Chapter(
        "Hotelling's $T^2$",
        r"""Enter with the number of variables $p$ and the degrees of freedom $\nu_E$ of the covariance matrix: $N - 1$
        for one sample or for $N$ pairs, and $N_1 + N_2 - 2$ for two samples. Reject if $T^2$ is above the entry.""",
        looked_up("hotelling-t2", r"Two samples of 12 and 15 on four variables have $p = 4$ and $\nu_E = 25$. Let "
                  r"$T^2 = %g$.", 14.2, p=4, df_e=25)),
    "wilks": Chapter(
        r"Wilks' $\Lambda$",
        r"""$\Lambda = |E|/|E + H| = \prod (1 - \theta_i)$. Find the block for $\alpha$ and $p$, and enter with $\nu_E$
        and $\nu_H$. Reject if $\Lambda$ is \emph{below} the entry. """ + _DUALITY,
        looked_up("wilks", _THREE_GROUPS + r". Let $\Lambda = %g$.", 0.52, False, p=3, df_h=2, df_e=24)),
    "wilks-correction": Chapter(
        r"The chi-square correction factor for Wilks' $\Lambda$",
        r"""Bartlett's statistic $-\{\nu_E - \frac12(p - \nu_H + 1)\} \log \Lambda$ is nearly $\chi^2$ on $p\nu_H$
        degrees of freedom. Its exact upper point is that of $\chi^2$ times the entry. Find the block for $\alpha$ and
        $p$, and enter with $\nu_E$ and $\nu_H$. Textbooks label these rows with $M = \nu_E - p + 1$.""",
        correction),
    "roy": Chapter(
        "Roy's largest root",
        r"""The statistic is $\theta_1 = \lambda_1/(1 + \lambda_1)$; R and Stata print $\lambda_1$, so convert it first.
        Find the block for $\alpha$ and $s$, and enter with $n$ and $m$. Reject if $\theta_1$ is above the entry.""",
        looked_up("roy-theta", _BY_ROOTS + r" Let $\theta_1 = %g$.", 0.35, s=2, m=0, n=10)),
    CHARTS: Chapter(
        "Heck's charts of Roy's largest root",
        r"""These show the same points as curves, so that a value of $n$ between the rows of the table can be read off.
        Take the chart for $\alpha$ and $s$, go up from $n$ to the curve for $m$, and read the point on the left.
        Reject if $\theta_1$ is above the point. The eye reads two decimals, so compute a close case.""",
        chart),
    "pillai": Chapter(
        "Pillai's trace",
        r"""$V^{(s)} = \mathrm{tr}\,(E + H)^{-1}H = \sum \theta_i$. Find the block for $\alpha$ and $s$, and enter with
        $n$ and $m$. Reject if $V^{(s)}$ is above the entry.""",
        looked_up("pillai", _BY_ROOTS + r" Let $V^{(s)} = %g$.", 0.53, s=2, m=0, n=10)),
    "lawley-hotelling": Chapter(
        "The Lawley--Hotelling trace",
        r"""$U^{(s)} = \mathrm{tr}\,E^{-1}H = \sum \lambda_i$. The table holds $U^{(s)}\nu_E/\nu_H$, so multiply your
        statistic by $\nu_E/\nu_H$ first. Find the block for $\alpha$ and $p$, and enter with $\nu_E$ and $\nu_H$.
        Reject if the scaled statistic is above the entry.""",
        scaled_trace),
    "box-m": Chapter(
        "Box's $M$",
        r"""To test that $k$ groups have one covariance matrix, take $M = (N - k) \log |S| - \sum (N_i - 1) \log |S_i|$,
        where $S$ is the pooled matrix, with no correction factor. Find the block for $\alpha$ and $p$, and enter with
        the number of subjects in each group, not its degrees of freedom, and the number of groups. Reject if $M$ is
        above the entry. The test is sensitive to data that are not normal.""",
        looked_up("box-m", "Four groups of ten subjects on three variables give $M = %g$.", 27.5,
                  p=3, groups=4, per_group=10)),
    "sphericity": Chapter(
        "Mauchly's test of sphericity",
        r"""$W = |E|/(\mathrm{tr}\,E/p)^p$ tests that the covariance matrix is a multiple of the identity. For repeated
        measures on $t$ occasions, $E$ is that of $p = t - 1$ orthonormal contrasts. Enter with $\nu_E$ and $p$. Reject
        if $W$ is \emph{below} the entry.""",
        looked_up("mauchly", r"Fifteen subjects on four occasions have $p = 3$ and $\nu_E = 14$. Let $W = %g$.", 0.31,
                  False, p=3, df_e=14)),
    "independence": Chapter(
        "Bartlett's test that variables are uncorrelated",
        r"""The statistic is the determinant $W = |R|$ of the correlation matrix. Enter with $p$ and with $\nu_E$, which
        is $N - 1$ for one sample. Reject if $W$ is \emph{below} the entry. For the independence of sets of variables,
        use \texttt{tablegen critical-value} with \texttt{-{}-sets}.""",
        looked_up("independence", r"Twenty subjects on five variables have $\nu_E = 19$. Let $W = %g$.", 0.27, False,
                  p=5, df_e=19)),
    "compound-symmetry": Chapter(
        "Compound symmetry",
        r"""To test that all variances are equal and all covariances are equal, let $v$ be the mean of the variances in
        $S$ and $c$ the mean of the covariances. Then $W = |S|/[(v - c)^{p-1}\{v + (p - 1)c\}]$. Enter with $p$ and with
        $\nu_E$, which is $N - 1$ for one sample. Reject if $W$ is \emph{below} the entry.""",
        looked_up("compound-symmetry", r"Sixteen subjects on four occasions have $p = 4$ and $\nu_E = 15$. Let "
                  "$W = %g$.", 0.42, False, p=4, df_e=15)),
    "given-covariance": Chapter(
        "A stated covariance matrix",
        r"""To test that $\Sigma = \Sigma_0$, take $L = \nu_E(\mathrm{tr}\,S\Sigma_0^{-1} - \log |S\Sigma_0^{-1}| - p)$,
        with no correction factor, where $S$ is the unbiased covariance matrix on $\nu_E$ degrees of freedom. Enter with
        $\nu_E$ and $p$. Reject if $L$ is above the entry.""",
        looked_up("given-covariance", r"Twenty subjects on three variables have $\nu_E = 19$. Let $L = %g$.", 14.6,
                  p=3, df_e=19)),
    "largest-wishart": Chapter(
        "The largest root of a Wishart matrix",
        r"""If $S$ is a sample covariance matrix on $\nu_H$ degrees of freedom and $\Sigma_0$ the matrix under test, the
        roots are the eigenvalues of $\nu_H \Sigma_0^{-1} S$. Enter with $\nu_H$ and $p$. Reject if the largest root
        is above the entry: some direction then varies more than $\Sigma_0$ allows.""",
        looked_up("largest-wishart", r"A sample of 21 on three variables has $\nu_H = 20$. Let the largest root be %g.",
                  48.3, p=3, df_h=20)),
    "smallest-wishart": Chapter(
        "The smallest root of a Wishart matrix",
        r"""The roots are those of the section before. Enter with $\nu_H$ and $p$. Reject if the smallest root is
        \emph{below} the entry: some direction then varies less than $\Sigma_0$ allows.""",
        looked_up("smallest-wishart", r"A sample of 21 on three variables has $\nu_H = 20$. Let the smallest root be "
                  "%g.", 7.4, False, "lower", p=3, df_h=20)),
    "t2-phase-1": Chapter(
        "Control limits for $T^2$: phase I",
        r"""In phase I, each of $N$ individual observations is compared with the mean $\bar x$ and the covariance
        matrix $S$ of all $N$, by $T^2 = (x - \bar x)'S^{-1}(x - \bar x)$. Enter with $p$ and with $\nu_E = N - 2$. An
        observation signals if $T^2$ is above the entry. The level $\alpha$ is that of each observation, and 0.0027
        matches the three-sigma limits of one variable. For $k$ subgroups of $r$ observations, let $x$ be a subgroup's
        mean, pool $S$ within them, and multiply $T^2$ by $r$. The limit is then $(k - 1)/k$ times the point of
        Hotelling's $T^2$ for $\nu_E = k(r - 1)$.""",
        control_chart(1)),
    "t2-phase-2": Chapter(
        "Control limits for $T^2$: phase II",
        r"""In phase II, a new observation $x$ is compared with the mean $\bar x$ and the covariance matrix $S$ of the
        $N$ observations of phase I, by $T^2 = (x - \bar x)'S^{-1}(x - \bar x)$. Enter with $p$ and with
        $\nu_E = N - 1$. It signals if $T^2$ is above the entry. With $k$ subgroups of $r$ in phase I, and $T^2$
        formed as there, the limit for a new subgroup is $(k + 1)/k$ times the point of Hotelling's $T^2$ for
        $\nu_E = k(r - 1)$.""",
        control_chart(2)),
    "generalized-variance": Chapter(
        "Control limits for the generalized variance",
        r"""The chart plots $|S|$ for subgroups of $\nu_E + 1$ observations, where the covariance matrix $\Sigma_0$ in
        control is known. Enter with $\nu_E$ and $p$, and multiply the two entries by $|\Sigma_0|$. A subgroup signals
        if $|S|$ is outside these limits, each of which has the probability $\alpha/2$.""",
        variance_chart),
}
# fmt: on

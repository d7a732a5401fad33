"""This module lists every criterion under the name that specs use.

A new criterion of a known family needs only one entry here.
"""

import copyreg
import math
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from tablegen.distributions.criteria import of_one_matrix as matrices
from tablegen.distributions.criteria.averaged_f import AveragedF, RotationF, greenhouse_geisser, huynh_feldt
from tablegen.distributions.criteria.cone_projection import ConeProjection
from tablegen.distributions.criteria.criterion import Criterion
from tablegen.distributions.criteria.designs import RootDesign
from tablegen.distributions.criteria.of_covariances import EqualCovariances
from tablegen.distributions.criteria.of_one_matrix import MatrixCriterion
from tablegen.distributions.criteria.of_roots import ExtremesCriterion, RootCriterion, Roots, WishartCriterion
from tablegen.distributions.criteria.rules import TAIL_RULES
from tablegen.distributions.criteria.scales import PLAIN, Likelihood, Ratio
from tablegen.distributions.criteria.trace_ratio import TraceRatio
from tablegen.distributions.criteria.welch_james import WelchJames
from tablegen.distributions.engines import families
from tablegen.distributions.null.likelihood_ratios import (
    GammaQuotient,
    GeneralizedVariance,
    GivenCovariance,
    multivariate_gamma,
    two_covariances,
)
from tablegen.distributions.null.parameters import RootParameters
from tablegen.distributions.null.products import WilksLambda, WilksV
from tablegen.distributions.null.trace_moments import trace_moment
from tablegen.numerics.contour import Transform
from tablegen.numerics.wide import WIDE

MAX_ZONAL_ORDER = 20
"""Moments of a trace up to this order are summed over partitions.

A higher moment has too many partitions, and is found by integration.
"""
_THETA_SCALE, _COMPLEMENT_SCALE = Ratio(1, 0, 1, 1), Ratio(0, 1, 1, 1)
"""These map x to t/(1 + t) and 1/(1 + t), where t = exp(x), as a log root log λ maps to θ and 1 − θ."""


def _thetas(roots: Roots) -> list[Decimal]:
    """Return θ = λ/(1 + λ) for each root λ of HE⁻¹."""
    return [root / (1 + root) for root in roots]


def _theta_complements(roots: Roots) -> list[Decimal]:
    """Return 1 − θ = 1/(1 + λ) for each root λ of HE⁻¹."""
    return [1 / (1 + root) for root in roots]


def _sum(values: Iterable[Decimal]) -> Decimal:
    return sum(values, Decimal(0))


def _product(values: Roots) -> Decimal:
    return math.prod(values, start=Decimal(1))


def _harmonic_mean(values: Roots) -> Decimal:
    return len(values) / _sum(1 / value for value in values) if all(values) else Decimal(0)


def _likelihood_ratio(design: RootDesign, roots: Roots) -> Decimal:
    """Return the modified likelihood ratio for two covariance matrices, ∏ θᶜ(1 − θ)ᵉ, from the roots λ.

    The exponents c and e are half the hypothesis and error degrees of freedom, in the equivalent design with p = s.
    """
    params = design.params
    return _product(_thetas(roots)) ** Decimal(params.half_h) * _product(_theta_complements(roots)) ** Decimal(
        params.half_e
    )


def _largest_tail_index(design: RootDesign) -> float:
    """Return the order below which the largest root λ has finite null moments."""
    return design.params.n + 1


def _smallest_tail_index(design: RootDesign) -> float:
    """Return the order below which the smallest root λ has finite null moments."""
    return design.params.s * design.params.half_e


def _trace_moment(params: RootParameters, order: int, bounded: bool, factor: Decimal = Decimal(1)) -> Decimal | None:
    """Return a null moment of `factor` times a trace, or None if `order` is too high for the sum over partitions.

    The trace is Pillai's Σθ if `bounded` is true, and Hotelling's Σλ otherwise.
    """
    return Decimal(trace_moment(params, order, bounded)) * factor**order if order <= MAX_ZONAL_ORDER else None


def _mellin_moment(transform: Transform, h: int, log_factor: Decimal = Decimal(0)) -> Decimal:
    """Return a moment of a statistic: its Mellin transform at `h`, multiplied by exp(`log_factor`)."""
    return WIDE.exp(WIDE.add(Decimal(float(transform.log(np.array([h], complex))[0][0].real)), log_factor))


# An entry begins with its name, words, letter and symbol. A criterion of the roots then gives its family,
# a function from the design to the scale, and a function from the roots to the statistic.
# fmt: off
_ENTRIES: tuple[Criterion, ...] = (
    RootCriterion("roy-theta", "Roy's largest root", "θ", r"\theta_{\max}", families.LARGEST, lambda _: _THETA_SCALE,
                  lambda _, roots: max(_thetas(roots)), author="Roy", caption="Roy's root θ", f_is_bound=True),
    RootCriterion("roy-lambda", "Roy's largest root", "λ", r"\lambda_{\max}", families.LARGEST, lambda _: PLAIN,
                  lambda _, roots: max(roots), _largest_tail_index, author="Roy", caption="Roy's root λ",
                  f_is_bound=True),
    RootCriterion("smallest-theta", "the smallest root", "θ", r"\theta_{\min}", families.SMALLEST,
                  lambda _: _THETA_SCALE, lambda _, roots: min(_thetas(roots))),
    RootCriterion("smallest-lambda", "the smallest root", "λ", r"\lambda_{\min}", families.SMALLEST, lambda _: PLAIN,
                  lambda _, roots: min(roots), _smallest_tail_index),
    ExtremesCriterion("extremes", "the smallest and largest roots", "θ", r"\mathit{LS}", families.EXTREMES,
                      lambda _: _THETA_SCALE, lambda _, roots: _thetas(roots)[0], caption="Extreme roots θ",
                      rules=("unbiased", "lower-first", "upper-first", "symmetric")),
    RootCriterion("hotelling", "Hotelling's trace", "", "U^{(s)}", families.HOTELLING, lambda _: PLAIN,
                  lambda _, roots: _sum(roots), _largest_tail_index, lambda d, k: _trace_moment(d.params, k, False),
                  author="Hotelling", aliases=("lawley-hotelling", "hotelling-lawley", "hotelling-trace",
                                               "hotelling-lawley-trace", "lawley-hotelling-trace"),
                  caution="hotelling is the trace Σλ; for T² = df_e · Σλ, as Stata prints it, use hotelling-t2"),
    RootCriterion("hotelling-t2", "Hotelling's", "T²", "T^2", families.HOTELLING, lambda d: Ratio(d.df_e, 0, 0, 1),
                  lambda d, roots: d.df_e * _sum(roots), _largest_tail_index,
                  lambda d, k: _trace_moment(d.params, k, False, d.df_e), author="Hotelling", usual_df_h=1,
                  has_limit=True, is_on_chi_square_scale=True, aliases=("t2", "hotelling-t-squared")),
    RootCriterion("pillai", "Pillai's trace", "", "V^{(s)}", families.PILLAI, lambda d: Ratio(d.roots, 0, 1, 1),
                  lambda _, roots: _sum(_thetas(roots)), null_moment=lambda d, k: _trace_moment(d.params, k, True),
                  author="Pillai", aliases=("pillai-trace", "pillai-bartlett", "bartlett-nanda-pillai")),
    RootCriterion("wilks", "Wilks'", "Λ", r"\Lambda", families.WILKS, lambda _: _COMPLEMENT_SCALE,
                  lambda _, roots: _product(_theta_complements(roots)),
                  null_moment=lambda d, k: _mellin_moment(WilksLambda(d.params), -k),
                  author="Wilks", aliases=("wilks-lambda",), rejects_large=False),
    RootCriterion("wilks-u", "Wilks'", "U", "U", families.WILKS_U, lambda _: _THETA_SCALE,
                  lambda _, roots: _product(_thetas(roots)),
                  null_moment=lambda d, k: _mellin_moment(WilksLambda(d.params.mirror), -k), author="Wilks"),
    RootCriterion("wilks-v", "Wilks'", "V", "V", families.DETERMINANT, lambda _: PLAIN,
                  lambda _, roots: _product(roots), _largest_tail_index,
                  lambda d, k: _mellin_moment(WilksV(d.params), k), author="Wilks"),
    RootCriterion("pillai-w", "Pillai's", "W", "W^{(s)}", families.PILLAI, lambda _: _COMPLEMENT_SCALE,
                  lambda _, roots: _sum(_theta_complements(roots)) / len(roots),
                  null_moment=lambda d, k: _trace_moment(d.params.mirror, k, True, Decimal(1) / d.roots),
                  author="Pillai", rejects_large=False),
    RootCriterion("pillai-h", "Pillai's", "H", "H^{(s)}", families.HOTELLING, lambda d: Ratio(0, d.roots, 1, d.roots),
                  lambda _, roots: _harmonic_mean(_theta_complements(roots)), author="Pillai", rejects_large=False),
    RootCriterion("pillai-r", "Pillai's", "R", "R^{(s)}", families.RECIPROCALS, lambda d: Ratio(d.roots, 0, d.roots, 1),
                  lambda _, roots: _harmonic_mean(_thetas(roots)), author="Pillai"),
    RootCriterion("pillai-t", "Pillai's", "T", "T^{(s)}", families.RECIPROCALS, lambda d: Ratio(d.roots, 0, 0, 1),
                  lambda _, roots: _harmonic_mean(roots), _smallest_tail_index, author="Pillai"),
    TraceRatio("dempster", "Dempster's ratio", "", "T_D", author="Dempster", rules=TAIL_RULES),
    RootCriterion("modified-lr", "the modified likelihood ratio", "", "Z", families.LIKELIHOOD,
                  lambda d: Likelihood.of_two(d.params), _likelihood_ratio,
                  null_moment=lambda d, k: _mellin_moment(two_covariances(d.params), -k,
                                                          k * Likelihood.of_two(d.params).top),
                  rules=("one-sided", "lower"), rejects_large=False, two_samples=True),
    WishartCriterion("largest-wishart", "the largest root of a Wishart matrix", "", r"\ell_{\max}", families.LARGEST,
                     lambda d: Ratio(d.df_e, 0, 0, 1), lambda d, roots: d.df_e * max(roots)),
    WishartCriterion("smallest-wishart", "the smallest root of a Wishart matrix", "", r"\ell_{\min}", families.SMALLEST,
                     lambda d: Ratio(d.df_e, 0, 0, 1), lambda d, roots: d.df_e * min(roots), needs_full_rank=True),
    AveragedF("univariate-f", "the univariate", "F", "F", author="Univariate", adjective="univariate",
              rules=("one-sided", "upper")),
    AveragedF("greenhouse-geisser", "Greenhouse and Geisser's", "F", "F", greenhouse_geisser,
              author="Greenhouse–Geisser", caption="Greenhouse–Geisser", adjective="Greenhouse–Geisser",
              rules=("one-sided", "upper")),
    AveragedF("huynh-feldt", "Huynh and Feldt's", "F", "F", huynh_feldt, author="Huynh–Feldt",
              caption="Huynh–Feldt", adjective="Huynh–Feldt", rules=("one-sided", "upper")),
    RotationF("rotation-f", "the rotation test's", "F", "F", author="Rotation", caption="Rotation test",
              adjective="rotation test", rules=("one-sided", "upper")),
    WelchJames("welch-james", "the Welch–James", "F", "F", author="Welch–James", aliases=("johansen",),
               adjective="Welch–James", rules=("one-sided", "upper")),
    EqualCovariances("box-m", "Box's", "M", "M", author="Box", aliases=("box", "boxm"),
                     is_on_chi_square_scale=True, rules=TAIL_RULES),
    MatrixCriterion("mauchly", "Mauchly's", "W", "W",
                    lambda d, _: GammaQuotient([*multivariate_gamma(d.p, d.df), (d.p * d.df / 2, 0.0, -1)]),
                    matrices.misfit_of_sphericity, source="Mauchly 1940", hypothesis="sphericity", author="Mauchly",
                    aliases=("mauchly-w", "sphericity"), rules=TAIL_RULES, rejects_large=False, takes_eigenvalues=True,
                    caution="mauchly tests that Σ is a multiple of I; Bartlett's test of sphericity, that the "
                            "correlation matrix is I, is independence"),
    MatrixCriterion("independence", "the independence criterion", "W", "W",
                    lambda d, _: GammaQuotient([*multivariate_gamma(d.p, d.df),
                                                *(x for size in d.sets for x in multivariate_gamma(size, d.df, -1))]),
                    matrices.misfit_of_independence, source="Wilks 1935", hypothesis="independence",
                    aliases=("bartlett-sphericity",), rules=TAIL_RULES, rejects_large=False, has_sets=True,
                    author="Independence"),
    MatrixCriterion("compound-symmetry", "the compound-symmetry criterion", "W", "W",
                    lambda d, _: GammaQuotient([*multivariate_gamma(d.p, d.df), (d.df / 2, 0.0, -1),
                                                ((d.p - 1) * d.df / 2, 0.0, -1)]),
                    matrices.misfit_of_compound_symmetry, source="Wilks 1946", hypothesis="compound symmetry",
                    rules=TAIL_RULES, rejects_large=False, author="Compound symmetry"),
    MatrixCriterion("given-covariance", "the given-covariance criterion", "L", "L",
                    lambda d, ratios: GivenCovariance(d.p, d.df, ratios), matrices.misfit_of_identity,
                    lambda _: Ratio(2, 0, 0, 1), source="Korin 1968", hypothesis="the stated covariance matrix",
                    rules=TAIL_RULES, is_on_chi_square_scale=True, compares_with_matrix=True, takes_eigenvalues=True),
    MatrixCriterion("generalized-variance", "the generalized variance ratio", "", r"|S|/|\Sigma_0|",
                    lambda d, ratios: GeneralizedVariance(d.p, d.df, ratios), matrices.log_generalized_variance,
                    lambda _: PLAIN, source="Wilks 1932", hypothesis="the stated generalized variance",
                    is_likelihood_ratio=False, compares_with_matrix=True, takes_eigenvalues=True),
    ConeProjection("bivariate-t", "the bivariate t test", "", r"\bar F", rules=("one-sided", "upper")),
)
# fmt: on
CRITERIA = {entry.name: entry for entry in _ENTRIES}


_INITIALS = {"greenhouse-geisser": "GG", "huynh-feldt": "HF", "welch-james": "WJ"}


def short_symbol(name: str) -> str:
    """Return a criterion's symbol as TeX for math mode, for a heading that has no room for its authors' names."""
    return rf"\mathrm{{{_INITIALS[name]}}}" if name in _INITIALS else CRITERIA[name].symbol


def _named(name: str) -> Criterion:
    return CRITERIA[name]


# A criterion travels to a worker process as its name, since its formulas cannot be pickled.
for _kind in {type(entry) for entry in _ENTRIES}:
    copyreg.pickle(_kind, lambda criterion: (_named, (criterion.name,)))

AMBIGUOUS = {
    "roy": (
        "roy-theta",
        "write roy-theta for θ, as in printed tables, or roy-lambda for λ = θ/(1 − θ), as R and Stata print it",
    )
}
"""Each ambiguous name maps to its usual criterion, and to the advice shown when a user gives a statistic under it."""
SPELLINGS = {spelling: entry.name for entry in _ENTRIES for spelling in (entry.name, *entry.aliases)}
"""Every accepted name or alias maps to the criterion's own name; an ambiguous name maps to itself."""
SPELLINGS |= {name: name for name in AMBIGUOUS}

CLASSICAL = ("wilks", "pillai", "hotelling", "roy-theta", "roy-lambda")
"""These are the four classical MANOVA criteria, with Roy's root on both of its scales."""

BY_ROOTS = (
    *("wilks", "wilks-u", "wilks-v", "hotelling", "pillai", "pillai-w", "pillai-h", "pillai-r", "pillai-t"),
    *("roy-lambda", "roy-theta", "smallest-lambda", "smallest-theta"),
)
"""These criteria need only the roots of HE⁻¹. They follow the list of Díaz-García and Caro-Lopera, in its order."""
BY_MATRICES = (*BY_ROOTS, "dempster")
"""These criteria can be computed from the matrices H and E."""
FOR_ONE_CONTRAST, FOR_ONE_RESPONSE, FOR_INTERVALS = ("hotelling-t2",), ("univariate-f",), ("roy-lambda",)
FOR_SPHERICITY, FOR_INDEPENDENCE, FOR_FEW_SUBJECTS = ("mauchly",), ("independence",), ("rotation-f",)
FOR_REPEATED_MEASURES = (*FOR_ONE_RESPONSE, "greenhouse-geisser", "huynh-feldt", *FOR_FEW_SUBJECTS)
LEFT_OUT_OF_REPORTS = ("roy-theta", "modified-lr")
"""Reports omit these criteria unless the user asks for them.

They give the same tests as roy-lambda and box-m, whose scales are the ones that other programs print.
"""
NEVER_ABOVE_ONE = (
    "wilks",
    "wilks-u",
    "roy-theta",
    "smallest-theta",
    "extremes",
    "pillai-w",
    "pillai-h",
    "pillai-r",
    "mauchly",
    "independence",
    "compound-symmetry",
)
"""The statistics of these criteria cannot exceed 1."""
FOR_COVARIANCES = "box-m"
FOR_TWO_COVARIANCES = (FOR_COVARIANCES, "modified-lr", *CLASSICAL, "extremes")

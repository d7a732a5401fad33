"""Which cases are drawn, from where, and how many."""

from functools import partial
from typing import NamedTuple

from benchmarks.sweep import identities, null_cases, power_cases
from benchmarks.sweep.draws import Sizes
from benchmarks.sweep.judging import Case


class Line(NamedTuple):
    what: str
    domain: str
    against: str
    count: int
    case: Case


def _sized(what, against, count, case, sizes, *more, note=""):
    return Line(what, f"{sizes}{'; ' * bool(note)}{note}", against, count, partial(case, sizes, *more))


def _null(what, criteria, sizes, least, against, count, case=null_cases.of_roots, **more):
    return Line(what, f"{sizes}; α ≥ {least:g}", against, count, partial(case, criteria, sizes, least, **more))


def _two_roots(what, domain, count, ranges, turns):
    domain = f"s = 2; m ≤ 8; 1.5 ≤ n ≤ 10; {domain}"
    return Line(f"power, {what}", domain, "double integral", count, partial(power_cases.two_roots, ranges, turns))


EXTREMES, TRACES = ["roy-lambda", "smallest-lambda"], ["hotelling", "pillai"]
PRODUCTS = ["wilks", "wilks-u", "wilks-v", "modified-lr"]
SUMS = [*TRACES, *TRACES, "pillai-w", "pillai-h", "pillai-r", "pillai-t"]
BALLS, INVERSION, SERIES = "ball arithmetic", "inversion in high precision", "power series"
INVERSE, QUANTILE = "quantile against probability", identities.quantile_and_probability

INDEPENDENT = [
    _null("extreme roots", EXTREMES, Sizes(1, 12), 1e-300, BALLS, 26_000),
    _null("extreme roots", EXTREMES, Sizes(13, 100, 10_000), 1e-300, BALLS, 500),
    Line("Wishart roots", "p ≤ 40; df ≤ 200,000; α ≥ 1e-300", BALLS, 3000, null_cases.wishart),
    Line("T²", "p ≤ 500; df_e ≤ 1,000,000 or ∞; α ≥ 1e-300", BALLS, 6000, null_cases.t_squared),
    _null("products", PRODUCTS, Sizes(1, 8), 1e-40, INVERSION, 2000),
    _null("products", PRODUCTS, Sizes(9, 100), 1e-40, INVERSION, 200),
    Line("Box's M, Mauchly's W", "p ≤ 15; df ≤ 1,000,000; α ≥ 1e-30", INVERSION, 800, null_cases.covariances),
    _null("traces", TRACES, Sizes(2, 3, 10, 10, halves=True), 0.001, "double or triple integral", 1500, absolute=1e-11),
    _null("traces", TRACES, Sizes(2, 8, 10, least_n=50), 1e-30, SERIES, 2000),
    _null("traces", TRACES, Sizes(9, 24, 5, least_n=40), 1e-12, SERIES, 200),
    _null("Pillai's trace", ["pillai"], Sizes(9, 50, 40, 40), 1e-10, "Fourier series from exact moments", 20),
    Line(
        "Pillai's trace",
        "s = 3 to 8; whole m ≤ 4, n ≤ 8; α ≥ 1e-20",
        "exact polynomial",
        1000,
        partial(null_cases.of_roots, ["pillai"], null_cases.whole_size, 1e-20),
    ),
    Line("Pillai's trace at its kinks", "s ≤ 8", "polynomial or integral", 500, null_cases.at_kinks),
    Line("Dempster's ratio", "p ≤ 40; α ≥ 0.0001", "Imhof's integral", 500, null_cases.dempster),
    Line("two-sided limits", "s = 2; m, n ≤ 12; α ≥ 0.01", "double integral", 100, null_cases.two_root_limits),
    _sized("unbiased extreme roots", BALLS, 1000, null_cases.unbiased_extremes, Sizes(2, 20, 1000, 10_000)),
    Line("power", "s = 1; m ≤ 1,000; ω ≤ 2,000, or ρ, or λ", BALLS, 2000, power_cases.single_root),
    _two_roots("means", "ω ≤ 200", 400, {"omega": (0.01, 200)}, 48),
    _two_roots("correlations", "ρ² ≤ 0.9", 200, {"rho2": (0.001, 0.9)}, 48),
    _two_roots("covariances", "1/20 ≤ λ ≤ 20", 400, {"ratios": (0.05, 20)}, 300),
    _two_roots("robustness", "ω ≤ 20; 1/3 ≤ λ ≤ 3", 40, {"omega": (0.1, 20), "ratios": (1 / 3, 3)}, 32),
    _sized("power, Roy, one root", SERIES, 600, power_cases.largest_root, Sizes(3, 16, 20), note="ω ≤ 40, or ρ, or λ"),
    _sized("power, extreme roots, Σ₁ = cΣ₂", BALLS, 2000, power_cases.scaled_extremes, Sizes(2, 12, 200)),
    _sized("power, Wilks, one root", INVERSION, 500, power_cases.wilks, Sizes(2, 30, 1000, 1000), note="ω ≤ 200"),
    Line("bivariate t", "ρ to ±0.95; df ≤ 60; Δ ≤ 4", "integral over its region", 1000, power_cases.bivariate),
]
IDENTITIES = [
    _null("extreme roots", EXTREMES, Sizes(1, 60), 1e-300, INVERSE, 8000, QUANTILE),
    _null("extreme roots", EXTREMES, Sizes(61, 500), 1e-30, INVERSE, 100, QUANTILE),
    _null("products", PRODUCTS, Sizes(1, 500), 1e-300, INVERSE, 24_000, QUANTILE),
    _null("traces and their kin", SUMS, Sizes(2, 2), 1e-300, INVERSE, 3000, QUANTILE),
    _null("traces and their kin", SUMS, Sizes(3, 20), 1e-30, INVERSE, 1500, QUANTILE),
    _null("traces and their kin", SUMS, Sizes(21, 100), 1e-12, INVERSE, 100, QUANTILE),
    _sized("unbiased limits", "the p-value of a limit is α", 600, identities.unbiased_limits, Sizes(2, 10)),
    Line("Roy, Λ, V", "p ≤ 12; df_h ≤ 500; α ≥ 1e-30", "duality in p and df_h", 4000, identities.duality),
    _sized("Pillai's trace", "the mirror θ → 1 − θ", 500, identities.pillai_mirror, Sizes(3, 30, 200, 200)),
    _sized("the traces' engine", "Λ and Z as sums and as products", 1500, identities.sum_and_product, Sizes(2, 40)),
    _sized("traces", "mean and variance", 60, identities.trace_moments, Sizes(9, 30, 100, least_n=40)),
    _sized(
        "power, Roy and Wilks",
        "own law against the general one",
        2000,
        identities.rank_one,
        Sizes(2, 2),
        200,
        (0.1, 10),
    ),
    _sized(
        "power, Roy and Wilks",
        "own law against the general one",
        600,
        identities.rank_one,
        Sizes(3, 5, 30),
        30,
        (0.6, 2),
    ),
    _sized("power, equal λ", "scaled null law against the general one", 800, identities.equal_ratios, Sizes(2, 5, 30)),
    _sized(
        "power, covariances",
        "the two samples swapped",
        700,
        identities.mirrored_power,
        Sizes(2, 2, 300, 300),
        (0.1, 10),
    ),
    _sized(
        "power, covariances", "the two samples swapped", 150, identities.mirrored_power, Sizes(3, 4, 20, 20), (0.8, 1.5)
    ),
    _sized(
        "power, Roy, one large root",
        "an arc against the slower route",
        150,
        identities.strong_effects,
        Sizes(3, 20, 50),
    ),
]

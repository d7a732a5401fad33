"""Which cases are drawn, from where, and how many."""

from functools import partial
from typing import NamedTuple

from benchmarks.sweep import density_cases, identities, null_cases, power_cases
from benchmarks.sweep.draws import Sizes
from benchmarks.sweep.judging import Case
from tablegen.distributions.engines import declared


class Line(NamedTuple):
    engines: str
    """The names of the engines that it tests, with spaces between."""
    what: str
    domain: str
    against: str
    count: int
    case: Case


def _sized(engines, what, against, count, case, sizes, *more, note=""):
    return Line(engines, what, f"{sizes}; {note}" if note else str(sizes), against, count, partial(case, sizes, *more))


def _null(engines, what, criteria, sizes, least, against, count, case=null_cases.of_roots, **more):
    return Line(engines, what, f"{sizes}; α ≥ {least:g}", against, count, partial(case, criteria, sizes, least, **more))


def _two_roots(what, domain, count, ranges, turns):
    case = partial(power_cases.two_roots, ranges, turns)
    return Line("two-root-integral", f"power, {what}", f"{TWO}; {domain}", "double integral", count, case)


def _roy_by(engine, keys, least, count, sizes):
    case = partial(power_cases.largest_root_by, engine, keys, least, sizes)
    return Line(engine.name, f"power, Roy, by `{engine.name}`", f"{sizes}; α ≥ {least:g}", SERIES, count, case)


def _wilks_by(engine, count, sizes):
    what = f"power, Λ, by `{engine.name}`"
    return _sized(engine.name, what, INVERSION, count, power_cases.wilks, sizes, engine, 30, note="one ω ≤ 30")


EXTREMES, TRACES = ["roy-lambda", "smallest-lambda"], ["hotelling", "pillai"]
PRODUCTS = ["wilks", "wilks-u", "wilks-v", "modified-lr"]
SUMS = [*TRACES, *TRACES, "pillai-w", "pillai-h", "pillai-r", "pillai-t"]
EFFECTS, ANY_ROOT = ("omega", "rho2"), ("omega", "rho2", "lambda")
BALLS, INVERSION, SERIES = "ball arithmetic", "inversion in high precision", "power series"
INVERSE, QUANTILE, DENSITY = "quantile against probability", identities.quantile_and_probability, density_cases.null
TWO, SUM_ENGINES = "s = 2; m ≤ 8; 1.5 ≤ n ≤ 10", "two-root-trace laplace"
ROY = "roy-circle roy-arc roy-density roy-contour"

# fmt: off
INDEPENDENT = [
    _null("pfaffian", "extreme roots", EXTREMES, Sizes(1, 12), 1e-300, BALLS, 4000),
    _null("pfaffian", "extreme roots", EXTREMES, Sizes(13, 100, 10_000), 1e-300, BALLS, 60),
    Line("pfaffian", "Wishart roots", "p ≤ 40; df ≤ 200,000; α ≥ 1e-300", BALLS, 500, null_cases.wishart),
    Line("pfaffian chi-square", "T²", "p ≤ 500; df_e ≤ 1,000,000 or ∞; α ≥ 1e-300", BALLS, 2500, null_cases.t_squared),
    _null("mellin", "products", PRODUCTS, Sizes(1, 8), 1e-40, INVERSION, 400),
    _null("mellin", "products", PRODUCTS, Sizes(9, 100), 1e-40, INVERSION, 20),
    Line("mellin", "Box's M, Mauchly's W", "p ≤ 15; df ≤ 1,000,000; α ≥ 1e-30", INVERSION, 100, null_cases.covariances),
    _null(SUM_ENGINES, "traces", TRACES, Sizes(2, 3, 10, 10, halves=True), 0.001, "double or triple integral", 200,
          absolute=1e-11),
    _null(SUM_ENGINES, "traces", TRACES, Sizes(2, 8, 10, least_n=50), 1e-30, SERIES, 300),
    _null("laplace", "traces", TRACES, Sizes(9, 24, 5, least_n=40), 1e-12, SERIES, 20),
    _null("laplace", "Pillai's trace", ["pillai"], Sizes(9, 50, 40, 40), 1e-10, "Fourier series from exact moments", 4),
    Line("laplace", "Pillai's trace", "s = 3 to 8; whole m ≤ 4, n ≤ 8; α ≥ 1e-20", "exact polynomial", 200,
         partial(null_cases.of_roots, ["pillai"], null_cases.whole_size, 1e-20)),
    Line(SUM_ENGINES, "Pillai's trace at its kinks", "s ≤ 8", "polynomial or integral", 150, null_cases.at_kinks),
    Line("chi-square-sum", "Dempster's ratio", "p ≤ 40; df_e ≤ 200; α ≥ 0.0001", "Imhof's integral", 200,
         null_cases.dempster),
    Line("pfaffian mellin two-root-trace", "two-sided limits", "s = 2; m, n ≤ 12; α ≥ 0.01", "double integral", 20,
         null_cases.two_root_limits),
    _sized("pfaffian", "unbiased extreme roots", BALLS, 200, null_cases.unbiased_extremes, Sizes(2, 20, 1000, 10_000)),
    Line("beta-mixture pfaffian", "power", "s = 1; m ≤ 1,000; ω ≤ 2,000, or ρ, or λ; α ≥ 1e-200", BALLS, 2000,
         power_cases.single_root),
    Line("chi-square", "power, T²", "df_e = ∞; p ≤ 100; ω ≤ 500; α ≥ 1e-100", BALLS, 1500, power_cases.chi_square),
    _two_roots("means", "ω ≤ 200", 100, {"omega": (0.01, 200)}, 48),
    _two_roots("correlations", "ρ² ≤ 0.9", 30, {"rho2": (0.001, 0.9)}, 48),
    _two_roots("covariances", "1/20 ≤ λ ≤ 20", 100, {"ratios": (0.05, 20)}, 300),
    _two_roots("robustness", "ω ≤ 20; 1/3 ≤ λ ≤ 3", 4, {"omega": (0.1, 20), "ratios": (1 / 3, 3)}, 32),
    _sized("two-root-integral", "power, Σ₁ = cΣ₂, by `two-root-integral`", BALLS, 1000, power_cases.scaled_extremes,
           Sizes(2, 2, 200), declared.TWO_ROOT_INTEGRAL, note="α ≥ 1e-30"),
    _sized("pfaffian two-root-integral", "power, extreme roots, Σ₁ = cΣ₂", BALLS, 1000, power_cases.scaled_extremes,
           Sizes(2, 12, 200), None, note="α ≥ 1e-30"),
    _sized(ROY, "power, Roy, one root", SERIES, 100, power_cases.largest_root, Sizes(3, 16, 20),
           note="ω ≤ 40, or ρ, or λ; α ≥ 1e-08"),
    _roy_by(declared.ROY_CIRCLE, EFFECTS, 1e-4, 100, Sizes(2, 6, 20)),
    _roy_by(declared.ROY_ARC, ANY_ROOT, 1e-4, 100, Sizes(2, 6, 20)),
    _roy_by(declared.ROY_DENSITY, EFFECTS, 1e-20, 30, Sizes(2, 6, 20)),
    _roy_by(declared.ROY_CONTOUR, ("lambda",), 1e-8, 30, Sizes(2, 6, 20)),
    _roy_by(declared.RAYS, ANY_ROOT, 1e-4, 60, Sizes(3, 5, 20)),
    _sized("wilks-mixture two-root-integral", "power, Λ, one root", INVERSION, 100, power_cases.wilks,
           Sizes(2, 30, 1000, 1000), None, 200, note="ω ≤ 200"),
    _wilks_by(declared.RAYS, 40, Sizes(3, 5, 30, 1000)),
    _wilks_by(declared.WILKS_SERIES, 40, Sizes(3, 12, 100, 1000)),
    Line("wilks-series", "power, Λ, by `wilks-series`", f"{TWO}; ω ≤ 60 or ρ² ≤ 0.7", "double integral", 40,
         power_cases.wilks_of_two_roots),
    Line("cone", "bivariate t", "ρ to ±0.95; df ≤ 60; Δ ≤ 4", "integral over its region", 700, power_cases.bivariate),
    _sized("truncated-series", "cut series", BALLS, 1000, power_cases.cut_series, Sizes(1, 1, 1000), 60,
           note="degree ≤ 60"),
    _sized("truncated-series", "cut series, Roy", BALLS, 400, power_cases.cut_series, Sizes(2, 6, 20), 20,
           note="degree ≤ 20"),
    Line("truncated-series", "series of degree 36", "s = 2, and Λ to s = 8; ω ≤ 4", "integral or inversion", 100,
         power_cases.long_series),
    _null("pfaffian", "`pdf`, extreme roots", EXTREMES, Sizes(1, 12), 1e-100, BALLS, 500, DENSITY),
    _null("mellin", "`pdf`, products", PRODUCTS[:3], Sizes(2, 6, 1000, 1000), 1e-20, INVERSION, 40, DENSITY),
    _null(SUM_ENGINES, "`pdf`, traces", TRACES, Sizes(2, 6, 10, least_n=50), 1e-12, SERIES, 60, DENSITY),
    Line("laplace", "`pdf`, Pillai's trace", "s = 3 to 8; whole m ≤ 4, n ≤ 8; α ≥ 1e-12", "exact polynomial", 60,
         partial(DENSITY, ["pillai"], null_cases.whole_size, 1e-12)),
    Line("beta-mixture", "`pdf`, ω or ρ", "s = 1; m ≤ 1,000; α ≥ 1e-100", BALLS, 300, density_cases.single_root),
    Line("two-root-integral", "`pdf`, means", "s = 2; m ≤ 4; ½ ≤ n ≤ 6; ω ≤ 10", "double integral", 60,
         density_cases.two_roots),
    Line("beta-mixture", "`logsf`, `logcdf`, ω or ρ", "s = 1; m ≤ 100; n ≤ 3,000", BALLS, 150, density_cases.log_tails),
    Line("beta-mixture", "`isf`, `ppf`, ω or ρ", "s = 1; m ≤ 1,000; α ≥ 1e-50", BALLS, 300, density_cases.quantiles),
    Line("mellin", "one covariance matrix", "p ≤ 15; df ≤ 1,000,000; α ≥ 1e-30", INVERSION, 300,
         partial(null_cases.one_matrix, 15)),
    Line("mellin", "one covariance matrix", "p ≤ 120; df ≤ 1,000,000; α ≥ 1e-30", INVERSION, 60,
         partial(null_cases.one_matrix, 120)),
    Line("mellin", "power, one covariance matrix", "p ≤ 12; df ≤ 311; 1/5 ≤ λ ≤ 5", INVERSION, 100,
         null_cases.power_of_one_matrix),
]
IDENTITIES = [
    _null("pfaffian", "extreme roots", EXTREMES, Sizes(1, 60), 1e-300, INVERSE, 2500, QUANTILE),
    _null("pfaffian", "extreme roots", EXTREMES, Sizes(61, 500), 1e-30, INVERSE, 15, QUANTILE),
    _null("mellin", "products", PRODUCTS, Sizes(1, 500), 1e-300, INVERSE, 5000, QUANTILE),
    _null("two-root-trace", "traces and their kin", SUMS, Sizes(2, 2), 1e-300, INVERSE, 1000, QUANTILE),
    _null("laplace", "traces and their kin", SUMS, Sizes(3, 20), 1e-30, INVERSE, 200, QUANTILE),
    _null("laplace", "traces and their kin", SUMS, Sizes(21, 100), 1e-12, INVERSE, 10, QUANTILE),
    _sized(f"pfaffian mellin {SUM_ENGINES}", "unbiased limits", "the p-value of a limit is α", 100,
           identities.unbiased_limits, Sizes(2, 10)),
    Line("pfaffian mellin", "Roy, Λ, V", "p ≤ 12; df_h ≤ 500; α ≥ 1e-30", "duality in p and df_h", 1200,
         identities.duality),
    _sized("laplace", "Pillai's trace", "the mirror θ → 1 − θ", 80, identities.pillai_mirror, Sizes(3, 30, 200, 200)),
    _sized("laplace mellin", "Λ and the likelihood ratio", "`laplace` against `mellin`", 200,
           identities.sum_and_product, Sizes(2, 40)),
    _sized("laplace", "traces", "mean and variance", 6, identities.trace_moments, Sizes(9, 30, 100, least_n=40)),
    _sized("two-root-integral", "power, Roy and Λ", "their own engines", 250, identities.general_and_own, Sizes(2, 2),
           200, (0.1, 10)),
    _sized("rays wilks-series", "power, Roy and Λ", "their own engines", 40, identities.general_and_own,
           Sizes(3, 5, 30), 30, (0.6, 2)),
    _sized("two-root-integral rays", "power, equal λ", "the scaled null distribution", 60, identities.equal_ratios,
           Sizes(2, 5, 30)),
    _sized("two-root-integral rays", "`pdf`, equal λ", "the scaled null distribution", 50,
           identities.equal_ratio_densities,
           Sizes(2, 3, 30, 300)),
    _sized("two-root-integral", "power, covariances", "the two samples swapped", 200, identities.mirrored_power,
           Sizes(2, 2, 300, 300), (0.1, 10)),
    _sized("two-root-integral", "power, covariances", "meshes fitted to the alternative", 600,
           identities.far_from_the_null, Sizes(2, 2, 1000, 1000), note="1/30 ≤ λ ≤ 30"),
    _sized("rays", "power, covariances", "the two samples swapped", 8, identities.mirrored_power, Sizes(3, 4, 20, 20),
           (0.8, 1.5)),
    _sized(ROY, "power, Roy, one large root", "`roy-arc` against another engine", 30, identities.strong_effects,
           Sizes(3, 20, 50)),
]
# fmt: on

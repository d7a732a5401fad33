"""The declaration of every engine, and the order in which the engines are tried.

The table in docs/methods.md, the message that says when power is exact, the `engine` of a result's row and `--explain`
all come from these declarations.
"""

from tablegen.distributions.engines import few_roots, routes
from tablegen.distributions.engines.engine import Engine, Problem, named
from tablegen.distributions.engines.families import DETERMINANT, EXTREMES, HOTELLING, LARGEST, LIKELIHOOD, PILLAI, WILKS
from tablegen.distributions.nonnull import (
    arc,
    bivariate,
    circle,
    few_root_power,
    imbalance,
    integrated_density,
    noncentral_beta,
    radial,
    simulation,
    spiked,
    studies,
    two_root_power,
    wilks_mixture,
    wilks_series,
    zonal,
)
from tablegen.distributions.null import laplace, root_locations, two_root_mesh
from tablegen.distributions.null.batches.de_bruijn import HotellingTraces, LargestRoots, PillaiTraces
from tablegen.distributions.null.batches.two_roots import TwoRootHotellings, TwoRootPillais
from tablegen.distributions.null.batches.wilks import WilksLambdas
from tablegen.distributions.null.batches.wilks_v import WilksVs
from tablegen.numerics import contour, error_control, fourier, window

_RESOLUTION_CHANGE = "the change between two successive resolutions"


def _is_chi_square(problem: Problem) -> bool:
    known = problem.family in (HOTELLING, PILLAI, WILKS) and problem.params.known_covariance
    return known and problem.proportional and not problem.alternative.rho2


def _is_product(problem: Problem) -> bool:
    if problem.family is LIKELIHOOD:
        return not problem.alternative
    if problem.family.base is WILKS:
        return problem.s > 1 and not problem.alternative
    return problem.family is DETERMINANT and problem.s > 1 and problem.scaled_null


def _is_extreme_root(problem: Problem) -> bool:
    return problem.scaled_null and (problem.s == 1 or problem.family.base in (LARGEST, EXTREMES))


def _is_two_root_trace(problem: Problem) -> bool:
    if problem.s != 2:
        return False
    if problem.family is PILLAI:
        return not problem.alternative
    return problem.family.base is HOTELLING and problem.scaled_null


def _is_sum(problem: Problem) -> bool:
    if problem.s == 1 or not problem.scaled_null:
        return False
    if problem.family.base in (WILKS, LIKELIHOOD):
        return bool(problem.alternative)
    return problem.family.base in (HOTELLING, PILLAI)


def _is_roy_with_one_effect(problem: Problem) -> bool:
    return problem.family is LARGEST and problem.s > 1 and problem.alternative.rank == 1 and problem.proportional


def _is_roy_with_one_ratio(problem: Problem) -> bool:
    return (
        problem.family is LARGEST
        and problem.s > 1
        and len(problem.alternative.ratios) == problem.alternative.count == 1
    )


def _is_roy_with_short_series(problem: Problem) -> bool:
    return _is_roy_with_one_effect(problem) and circle.CircleLargestRoot(problem.params, problem.alternative).is_short()


def _is_wilks_with_effects(problem: Problem) -> bool:
    alternative = problem.alternative
    return problem.family is WILKS and problem.s > 1 and alternative.rank > 0 and not alternative.ratios


def _can_condition(problem: Problem) -> bool:
    """Return whether the power can be simulated with the overall scales of H and E integrated out.

    The table of the distribution of tr H/tr E would be too coarse with one root, and too long with an extremely large
    effect.
    """
    modest = radial.largest_projection(problem.params, problem.alternative) < radial.MAX_PROJECTION
    return problem.family.as_sum is not None and problem.s > 1 and modest and not problem.alternative.imbalance


CHI_SQUARE = Engine(
    name="chi-square",
    computes="the traces and Λ with a known covariance matrix, and their power",
    method="the moment generating function of a noncentral chi-square, inverted along a hyperbola through its "
    "saddle point",
    domain="`df_e: inf`",
    exact_power="for the traces and Wilks' Λ with df_e: inf",
    page="mellin",
    sources=("Muirhead 1982", "Weideman and Trefethen 2007"),
    error=f"{_RESOLUTION_CHANGE}, and the rounding of each term",
    second_method="the incomplete gamma function in ball arithmetic",
    tolerances=named(contour, "TRAPEZOID_STEP", "NEGLIGIBLE_TERM"),
    covers=_is_chi_square,
    distribution=routes.chi_square,
)
BETA_MIXTURE = Engine(
    name="beta-mixture",
    computes="the power of every criterion",
    method="a Poisson or negative binomial mixture of beta distributions, computed by recurrence",
    domain="s = 1; `omega` or `rho`",
    exact_power="for s ≤ 2",
    page="one-root",
    sources=("James 1964",),
    error=f"{_RESOLUTION_CHANGE}, a geometric bound on the terms left out, and rounding",
    second_method="the mixture in ball arithmetic",
    tolerances=named(noncentral_beta, "MAX_TERMS"),
    covers=lambda problem: problem.s == 1 and problem.alternative.rank == 1,
    distribution=routes.beta_mixture,
)
TWO_ROOT_INTEGRAL = Engine(
    name="two-root-integral",
    computes="the power of every criterion",
    method="a double integral of the null density times the likelihood ratio",
    domain="s = 2; any alternative",
    exact_power="for s ≤ 2",
    page="two-roots",
    sources=("James 1964", "James 1968", "Pillai and Sudjana 1975"),
    error=f"{_RESOLUTION_CHANGE}, the highest Legendre coefficients, the mass at the mesh's boundary, and rounding",
    second_method="a double integral in θ with no zonal polynomials; ball arithmetic in the far tails",
    tolerances=named(two_root_power, "BEYOND_BOUNDARY")
    | named(zonal, "NEGLIGIBLE")
    | named(error_control, "UNRESOLVED_SHARE"),
    covers=lambda problem: problem.s == 2 and bool(problem.alternative),
    rejection=routes.two_root_integral,
)
MELLIN = Engine(
    name="mellin",
    computes="Wilks' Λ, U and V, the modified likelihood ratio, Box's M, and the tests of one covariance matrix",
    method="the Mellin transform, inverted on a hyperbola through its saddle point",
    domain="the null hypothesis; V also when Σ₁ = cΣ₂; `given-covariance` and `generalized-variance` for any Σ",
    exact_power="for given-covariance and generalized-variance",
    page="mellin",
    sources=(
        *("Wilks 1932", "Wilks 1935", "Wilks 1946", "Mauchly 1940", "Box 1949", "Korin 1968"),
        "Weideman and Trefethen 2007",
    ),
    error=f"{_RESOLUTION_CHANGE}, and the rounding of each term",
    second_method="inversion in high precision, on other contours",
    tolerances=named(contour, "TRAPEZOID_STEP", "NEGLIGIBLE_TERM"),
    covers=_is_product,
    distribution=routes.mellin,
    batches={WILKS: WilksLambdas, DETERMINANT: WilksVs},
)
PFAFFIAN = Engine(
    name="pfaffian",
    computes="the extreme roots, and every criterion when s = 1",
    method="de Bruijn's Pfaffian in an orthonormal basis, on Gauss–Legendre panels",
    domain="the null hypothesis, or Σ₁ = cΣ₂",
    exact_power="when all roots of lambda are equal",
    page="extreme-roots",
    sources=("de Bruijn 1955", "Chiani 2016"),
    error=f"{_RESOLUTION_CHANGE}, and the rounding of the weight and of the Pfaffian",
    second_method="the incomplete-beta recursion in ball arithmetic",
    tolerances=named(root_locations, "INTEGRAND_LOG_DEPTH", "PANEL_BUDGET"),
    covers=_is_extreme_root,
    distribution=routes.pfaffian,
    # With one root, each of these scores is log λ.
    batches=dict.fromkeys((LARGEST, HOTELLING, PILLAI, WILKS, DETERMINANT), LargestRoots),
)
TWO_ROOT_TRACE = Engine(
    name="two-root-trace",
    computes="the traces, and the criteria that reduce to them",
    method="a double integral of the null density",
    domain="s = 2; the null hypothesis, and Hotelling's trace when Σ₁ = cΣ₂",
    page="two-roots",
    sources=("Muirhead 1982",),
    error=f"{_RESOLUTION_CHANGE}, the highest Legendre coefficients of the integrand, and rounding",
    second_method="a double integral in θ; power series in high precision",
    tolerances=named(window, "WINDOW_LOG_DEPTH")
    | named(two_root_mesh, "NODES_PER_AXIS")
    | named(error_control, "UNRESOLVED_SHARE"),
    covers=_is_two_root_trace,
    distribution=routes.two_root_trace,
    batches={HOTELLING: TwoRootHotellings, PILLAI: TwoRootPillais},
)
LAPLACE = Engine(
    name="laplace",
    computes="the traces, and the criteria that reduce to them; when Σ₁ = cΣ₂, also Λ, U and the modified likelihood "
    "ratio",
    method="the Laplace transform as a complex Pfaffian, inverted on a vertical line",
    domain="s ≥ 2; the null hypothesis, or Σ₁ = cΣ₂",
    exact_power="when all roots of lambda are equal",
    page="traces",
    sources=("de Bruijn 1955", "Abate and Whitt 1992", "Wimmer 2012"),
    error=f"{_RESOLUTION_CHANGE}, Chernoff bounds on the aliasing error, the change between tapered sums, and rounding",
    second_method="power series in high precision; exact polynomials; a triple integral",
    tolerances=named(laplace, "ALIASING_LOG_DEPTH", "FOURIER_TOLERANCE") | named(fourier, "TAPER_SAFETY"),
    covers=_is_sum,
    distribution=routes.laplace,
    batches={HOTELLING: HotellingTraces, PILLAI: PillaiTraces},
)
ROY_CIRCLE = Engine(
    name="roy-circle",
    computes="the power of Roy's root",
    method="the zonal series for one non-null root, whose integrals come from one fast Fourier transform of a "
    "Pfaffian round a circle",
    domain="s ≥ 2; one root of `omega` or `rho`, and a short series",
    exact_power="for Roy's root with one non-null root",
    page="one-root",
    sources=("James 1964", "de Bruijn 1955", "Bornemann 2011"),
    error=f"{_RESOLUTION_CHANGE}, bounds on the aliasing error and on the terms left out, and rounding",
    second_method="the Pfaffian over formal power series, in ball arithmetic",
    tolerances=named(circle, "ALIAS_DEPTH", "SUMMED_TO", "SHORT_SERIES"),
    covers=_is_roy_with_short_series,
    distribution=routes.roy_circle,
)
ROY_ARC = Engine(
    name="roy-arc",
    computes="the power of Roy's root",
    method="the zonal series for one non-null root, as one integral of a Pfaffian along an arc through the saddle "
    "point",
    domain="s ≥ 2; one root of `omega`, `rho` or `lambda`",
    exact_power="for Roy's root with one non-null root",
    page="one-root",
    sources=("James 1964", "de Bruijn 1955", "Dharmawansa and Johnstone 2014"),
    error=f"{_RESOLUTION_CHANGE}, a bound on the rest of the circle, and rounding",
    second_method="the Pfaffian over formal power series, in ball arithmetic",
    tolerances=named(arc, "ALIASING", "TOLERANCE"),
    covers=lambda problem: _is_roy_with_one_effect(problem) or _is_roy_with_one_ratio(problem),
    distribution=routes.roy_arc,
)
ROY_DENSITY = Engine(
    name="roy-density",
    computes="the power of Roy's root, when that power is small",
    method="the integral of the largest root's density, which is the zonal series with one root held fixed",
    domain="s ≥ 2; one root of `omega` or `rho`",
    page="one-root",
    sources=("James 1964", "de Bruijn 1955"),
    error=f"{_RESOLUTION_CHANGE}, the errors of the densities, and a bound on the tail left out",
    second_method="the Pfaffian over formal power series, in ball arithmetic",
    tolerances=named(integrated_density, "DEPTH", "PANEL_FALL"),
    covers=_is_roy_with_one_effect,
    distribution=routes.roy_density,
)
ROY_CONTOUR = Engine(
    name="roy-contour",
    computes="the power of Roy's root, where the zonal series is too long or loses digits by cancellation",
    method="the density of the root that the alternative moves, as a contour integral of a Pfaffian",
    domain="s ≥ 2; one root of `lambda`",
    page="one-root",
    sources=("Dharmawansa and Johnstone 2014", "de Bruijn 1955"),
    error=f"{_RESOLUTION_CHANGE}, and rounding",
    second_method="the Pfaffian over formal power series, in ball arithmetic",
    tolerances=named(spiked, "STEP", "DEPTH", "NODES"),
    covers=_is_roy_with_one_ratio,
    distribution=routes.roy_contour,
)
WILKS_MIXTURE = Engine(
    name="wilks-mixture",
    computes="the power of Wilks' Λ, however small",
    method="a Poisson mixture of Mellin transforms, inverted on a hyperbola",
    domain="s ≥ 2; one root of `omega`",
    page="one-root",
    sources=("Constantine 1963", "Weideman and Trefethen 2007"),
    error=f"{_RESOLUTION_CHANGE}, and the rounding of each term",
    second_method="inversion of the confluent hypergeometric function in high precision",
    tolerances=named(wilks_mixture, "DEVIATIONS", "MAX_TERMS"),
    covers=lambda problem: _is_wilks_with_effects(problem) and len(problem.alternative.omega) == 1,
    distribution=routes.wilks_mixture,
)
WILKS_SERIES = Engine(
    name="wilks-series",
    computes="the power of Wilks' Λ",
    method="a mixture of Mellin transforms over partitions, inverted on a hyperbola",
    domain="s ≥ 2; up to four roots of `omega` or `rho`",
    exact_power="for Wilks' Λ with up to four roots of omega or rho",
    page="zonal-series",
    sources=("Constantine 1963", "Sugiura and Fujikoshi 1969"),
    error=f"{_RESOLUTION_CHANGE}, Chernoff's bound on the terms left out, and rounding",
    second_method="a double integral for s = 2; for s > 2 only `rays`, which uses the same series coefficients",
    tolerances=named(wilks_series, "TOLERANCE", "MOST_LEFT_OUT"),
    covers=lambda problem: _is_wilks_with_effects(problem) and problem.alternative.rank <= wilks_series.MAX_RANK,
    distribution=routes.wilks_series,
)
RAYS = Engine(
    name="rays",
    computes="the power of every criterion but the modified likelihood ratio",
    method="the zonal series, with each polynomial integrated along rays by the branching rule",
    domain="s = 3 to 5; any roots of `omega`, `rho` or `lambda`",
    exact_power="for s ≤ 5, but not with modified-lr or with both omega and unequal roots of lambda",
    page="zonal-series",
    sources=("James 1964", "Okounkov and Olshanski 1997", "Koev and Edelman 2006"),
    error=f"{_RESOLUTION_CHANGE} (several, if the integrand is rough), a forecast of the terms left out, and rounding",
    second_method="with one non-null root, the independent methods for Roy's root and Λ; otherwise only the other "
    "engines",
    tolerances=named(few_root_power, "TOLERANCE", "MOST_LEFT_OUT", "SLOWER_FALL")
    | named(error_control, "CREEP_FACTORS", "CREEP_CAP"),
    covers=few_roots.covers,
    rejection=few_roots.rejection,
    converges_slowly=few_roots.converges_slowly,
)
CHI_SQUARE_SUM = Engine(
    name="chi-square-sum",
    computes="Dempster's ratio and the averaged F",
    method="the moment generating function of a weighted sum of chi-squares, inverted along a contour through its "
    "saddle point",
    domain="known eigenvalues of Σ, and any means",
    page="mellin",
    sources=("Dempster 1958", "Imhof 1961"),
    error=f"{_RESOLUTION_CHANGE}, and the rounding of each term",
    second_method="Imhof's integral, by adaptive quadrature",
    tolerances=named(contour, "TRAPEZOID_STEP", "NEGLIGIBLE_TERM"),
)
CONE = Engine(
    name="cone",
    computes="the bivariate t test, and its power",
    method="a mixture of beta distributions, integrated over the direction",
    domain="`bivariate-t`",
    page="bivariate-t",
    sources=("Inada, Tsukamoto and Yamauchi 1979",),
    error=f"{_RESOLUTION_CHANGE}, the last term of the mixture, and rounding",
    second_method="an integral over the region as the paper prints it",
    tolerances=named(bivariate, "PANEL_NODES", "DEVIATIONS"),
)
CONDITIONAL_SIMULATION = Engine(
    name="conditional-simulation",
    computes="any other power",
    method="random matrices from Bartlett's decomposition, with their lengths integrated out, and control variates",
    domain="s = 2 to 100; not `modified-lr`, nor an extremely large effect",
    page="simulation",
    sources=("Muirhead 1982", "Owen 2013"),
    error="a 99% normal confidence interval, widened for rare values that may not have been drawn",
    second_method="the exact engines; samples from the normal model",
    tolerances=named(simulation, "CONFIDENCE", "UNSEEN"),
    covers=_can_condition,
)
SIMULATION = Engine(
    name="simulation",
    computes="any critical value, p-value or power",
    method="counts and order statistics of random matrices from Bartlett's decomposition",
    domain="s ≤ 100",
    page="simulation",
    sources=("Muirhead 1982", "Clopper and Pearson 1934"),
    error="Clopper and Pearson's 99% interval, or a 99% interval between order statistics",
    second_method="the exact engines; samples from the normal model",
    tolerances=named(simulation, "CONFIDENCE", "LEAST_IN_TAIL"),
    covers=lambda problem: True,
)
COVARIATE_MIXTURE = Engine(
    name="covariate-mixture",
    computes="the power of a plan with covariates",
    method="a Gauss–Jacobi sum of exact powers, over the beta variable by which chance imbalance shrinks the root",
    domain="`covariates`; one non-null root",
    page="studies",
    sources=("Shieh 2020", "Muirhead 1982"),
    error=f"{_RESOLUTION_CHANGE}, and the errors of the powers in the sum",
    second_method="adaptive quadrature of SciPy's noncentral F; analyses of simulated raw data",
    tolerances=named(imbalance, "NODES", "NODE_RATIO"),
)
SIMULATED_STUDIES = Engine(
    name="simulated-studies",
    computes="power and true size when the errors are not normal or the covariance matrices differ",
    method="the share of simulated studies in which the test rejects",
    domain="`errors`, `covariance_ratio` or `group_covariances`; any plan by `welch-james`; `box-m`, `mauchly`, "
    "`independence` and `compound-symmetry` under an alternative",
    page="studies",
    sources=("Olson 1974", "Johansen 1980", "Clopper and Pearson 1934"),
    error="Clopper and Pearson's 99% interval",
    second_method="raw data analysed by plain NumPy; the exact engines, where the model holds",
    tolerances=named(simulation, "CONFIDENCE") | named(studies, "MAX_SUMMARY_NUMBERS", "MAX_RAW_NUMBERS"),
)
TRUNCATED_SERIES = Engine(
    name="truncated-series",
    computes="the published series for power, truncated at a given degree",
    method="the likelihood ratio's Taylor polynomial, integrated over the acceptance region",
    domain="`method: series`",
    page="approximations",
    sources=("Pillai and Sudjana 1975", "Chu and Pillai 1978"),
    error=f"{_RESOLUTION_CHANGE}, and rounding; this is the error in evaluating the truncated series, and not its "
    "distance from the exact power",
    second_method="the truncated series in ball arithmetic",
)
APPROXIMATION = Engine(
    name="approximation",
    computes="the usual F, χ² and normal approximations, and those of the reproduced papers",
    method="the approximate formula that is named in the note on the value",
    domain="`method: approximation`, and the approximate F that is reported with a test",
    page="approximations",
    sources=(
        "Rao 1951",
        "Bartlett 1938",
        "Pillai 1955",
        "McKeon 1974",
        "Box 1949",
        "Muller and Peterson 1984",
        "O'Brien and Shieh 1992",
    ),
    error="the error in evaluating the formula, and not the formula's distance from the exact value",
    second_method="SciPy's distributions; the papers' printed values",
)
FORMULA = Engine(
    name="formula",
    computes="statistics, degrees of freedom, estimates and effect sizes",
    method="the quantity's definition, applied to the data",
    domain="`test`",
    page="approximations",
    sources=("Muirhead 1982",),
    error="the rounding error of the data's matrices, carried through the definition",
    second_method="direct eigenvalues; R's car and statsmodels",
)

EXACT = (
    # The double integral precedes the scaled null distributions, because all alternatives of a table share its mesh.
    *(CHI_SQUARE, BETA_MIXTURE, TWO_ROOT_INTEGRAL, MELLIN, PFAFFIAN, TWO_ROOT_TRACE, LAPLACE),
    *(ROY_CIRCLE, ROY_ARC, ROY_DENSITY, ROY_CONTOUR, WILKS_MIXTURE, WILKS_SERIES, RAYS, CHI_SQUARE_SUM, CONE),
)
"""The exact numerical methods for a test statistic's distribution, in order of preference."""
SIMULATED = (CONDITIONAL_SIMULATION, SIMULATION)
"""The methods of simulating a test's power, in order of preference."""
_OTHERS = (COVARIATE_MIXTURE, *SIMULATED, SIMULATED_STUDIES, TRUNCATED_SERIES, APPROXIMATION, FORMULA)
ENGINES = {engine.name: engine for engine in (*EXACT, *_OTHERS)}

EXACT_POWERS = tuple(dict.fromkeys(engine.exact_power for engine in EXACT if engine.exact_power))
"""The cases in which power is exact, each as a phrase that follows the words "power is exact"."""
WHAT_IS_EXACT = f"power is exact {'; '.join(EXACT_POWERS)}"

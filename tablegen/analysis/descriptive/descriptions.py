"""`show`: the further tables of an analysis."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from tablegen.analysis.descriptive.assumption_checks import Residuals, box_test
from tablegen.analysis.descriptive.discriminants import canonical_variates, discriminant_functions
from tablegen.analysis.descriptive.marginal_means import averaging, marginal_means
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.results import Result, place_of
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.effect_interval import eta_squared_limit
from tablegen.distributions.nonnull.simulation import Simulation
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate
from tablegen.spec.findings import Description, Findings, Number, Section, Topic
from tablegen.spec.keys import ALPHA

_OF_TERMS = (Section.TERMS, Section.WITHIN, Section.CORRELATIONS)


def further_results(fitted: Fitted, tests: Sequence[Result], shown: Sequence[str]) -> list[Result]:
    """Those that need a criterion's law, and so become cases of the spec. `tests` are the ones chosen."""
    terms = [test.parts for test in tests if test.about.section in _OF_TERMS]
    means = marginal_means(fitted, terms) if "means" in shown else []
    return means + (box_test(fitted) if "assumptions" in shown else [])


def _distinct(tests: Sequence[Result]) -> list[Result]:
    """Each hypothesis that has roots and an exact test, once."""
    found = {(test.term, test.response): test for test in tests if not test.observed.interval}
    return [test for test in found.values() if test.observed.roots and not test.observed.bound]


def _effect_size(fitted: Fitted, test: Result, alpha: Decimal) -> Description:
    subjects, is_random = len(fitted.fit.y), test.about.section is Section.CORRELATIONS

    def alternative(f2: float) -> Alternative:
        return Alternative(rho2=(f2 / (1 + f2),)) if is_random else Alternative((subjects * f2,))

    root = Estimate.around(test.observed.roots[0], test.observed.errors[0])
    params = RootParameters.of_design(test.observed.p, test.df_h, test.df_e)
    numbers = {"eta2": Number(root.mapped(lambda x: x / (1 + x)))}
    for item, upper in (("eta2-lower", False), ("eta2-upper", True)):
        with in_range():
            numbers[item] = Number(eta_squared_limit(params, root, alternative, float(alpha) / 2, upper))
    name = ": ".join(filter(None, (test.about.effect, *test.about.detail, test.response)))
    place = place_of(test.term, test.response) | {ALPHA: alpha}
    return Description(Topic(Section.EFFECT_SIZES, name or "Means"), place, numbers)


def _effect_sizes(fitted: Fitted, tests: Sequence[Result], levels: Sequence[Decimal]) -> Iterator[Description]:
    if not (single := [test for test in _distinct(tests) if len(test.observed.roots) == 1]):
        fitted.source.warn("η² has an interval only where a test has one root; add --pairwise or --univariate")
    for test in single:
        try:
            yield from [_effect_size(fitted, test, alpha) for alpha in levels]
        except AccuracyError as error:
            fitted.source.warn(f"the interval for η² of {test.term or 'this test'} is left out: {error}")


def _add_functions(findings: Findings, fitted: Fitted, tests: Sequence[Result]) -> None:
    for test in _distinct([test for test in tests if test.about.section in _OF_TERMS]):
        is_canonical = test.about.section is Section.CORRELATIONS
        if test.observed.roots[0] and (is_canonical or test.observed.p > 1):
            descriptions, scores = (canonical_variates if is_canonical else discriminant_functions)(fitted, test)
            findings.descriptions += descriptions
            if not findings.scores or (scores.groups and not findings.scores.groups):
                findings.scores = scores
    if not findings.scores:
        fitted.source.warn(
            "there is no discriminant function, which needs a term that is tested on two responses or more, "
            "with at least as many error degrees of freedom"
        )


def describe(
    findings: Findings, fitted: Fitted, tests: Sequence[Result], levels: Sequence[Decimal], simulation: Simulation
) -> None:
    """Add the numbers that need no criterion. `levels` are the values of alpha."""
    findings.averaging = averaging(fitted)
    if "effect-sizes" in findings.shown:
        findings.descriptions += _effect_sizes(fitted, tests, levels)
    if "discriminant" in findings.shown:
        _add_functions(findings, fitted, tests)
    if "assumptions" in findings.shown:
        residuals = Residuals(fitted)
        if problem := residuals.problem:
            fitted.source.warn(f"normality is not checked, since {problem}")
            return
        findings.descriptions += [*residuals.mardia(simulation), *residuals.largest_distances()]
        findings.distances = residuals.quantiles()

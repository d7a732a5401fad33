"""Effect sizes: partial η² with its exact interval, and generalized η². See docs/methods/descriptions.md."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from tablegen.analysis.descriptive.described_numbers import Description
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.sections import OF_TERMS, Section, Topic
from tablegen.computing.observed_tests import from_formula
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.effect_interval import eta_squared_limit
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.linear_model.linear_hypothesis import LinearHypothesis
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array
from tablegen.spec.declaration import Values
from tablegen.spec.keys import ALPHA


def _partial_eta_squared(fitted: Fitted, hypothesis: Hypothesis, alpha: Decimal) -> Description:
    topic, observed = hypothesis.topic, hypothesis.observed

    def alternative(f2: float) -> Alternative:
        if topic.section is Section.CORRELATIONS:  # whose predictors are random
            return Alternative(rho2=(f2 / (1 + f2),))
        return Alternative((fitted.fit.subjects * f2,))

    root = Estimate.around(observed.roots[0], observed.errors[0])
    params = RootParameters.of_design(observed.p, hypothesis.df_h, hypothesis.df_e)
    answers = {"eta2": from_formula(root.mapped(lambda x: x / (1 + x)))}
    for item, upper in (("eta2-lower", False), ("eta2-upper", True)):
        with in_range():
            answers[item] = from_formula(eta_squared_limit(params, root, alternative, float(alpha) / 2, upper))
    name = ": ".join(filter(None, (topic.effect, *topic.detail, topic.response))) or "Means"
    return Description(
        topic._replace(section=Section.EFFECT_SIZES, effect=name, detail=()), answers, Values({ALPHA: alpha})
    )


def _sums_of_squares(factor: Array, u: Array, measures: int) -> Array:
    """Return each measure's sum of squares: the sum of u′F′Fu over its columns u of U, each scaled to length 1.

    F is `factor`, a matrix such that F′F is H or E.
    """
    return ((factor @ (u / np.linalg.norm(u, axis=0))) ** 2).sum(axis=0).reshape(measures, -1).sum(axis=1)


def _generalized_eta_squared(fitted: Fitted, topic: Topic, linear: LinearHypothesis) -> Iterator[Description]:
    """Yield SS/(SS + every error SS, between and within subjects) for each measure (Olejnik and Algina, 2003)."""
    fit, measures = fitted.fit, fitted.tested
    effects = _sums_of_squares(fit.hypothesis(linear.c), linear.u, len(measures))
    errors = _sums_of_squares(fit.error, fitted.variables[0], len(measures))
    for measure, effect, error in zip(measures, effects, errors, strict=True):
        if error:
            ratio = Estimate.around(np.sqrt(effect / error), 20 * fitted.noise * fit.condition * (1 + effect / error))
            answers = {"generalized-eta2": from_formula(ratio.mapped(lambda x: 1 - 1 / (1 + max(x, 0 * x) ** 2)))}
            own = topic._replace(section=Section.UNIVARIATE_EFFECT_SIZES, response=measure if measures[1:] else "")
            yield Description(own, answers)


def effect_sizes(fitted: Fitted, hypotheses: Sequence[Hypothesis], levels: Sequence[Decimal]) -> Iterator[Description]:
    single = [each for each in hypotheses if len(each.observed.roots) == 1 and not each.observed.bound]
    if not single and not fitted.layout.within:
        fitted.source.warn("η² has an interval only where a test has one root; add --pairwise or --univariate")
    for hypothesis in single:
        try:
            yield from [_partial_eta_squared(fitted, hypothesis, alpha) for alpha in levels]
        except AccuracyError as error:
            fitted.source.warn(f"the interval for η² of {hypothesis.topic.term or 'this test'} is left out: {error}")
    for each in hypotheses if fitted.layout.within else ():
        if each.topic.section in OF_TERMS and each.linear:
            yield from _generalized_eta_squared(fitted, each.topic, each.linear)

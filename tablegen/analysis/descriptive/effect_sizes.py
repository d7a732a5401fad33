"""Effect sizes: partial η² with its exact interval, where a test has one root."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from tablegen.analysis.descriptive.described_numbers import Description
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.sections import Section
from tablegen.computing.observed_tests import from_formula
from tablegen.distributions.nonnull.alternative import Alternative
from tablegen.distributions.nonnull.effect_interval import eta_squared_limit
from tablegen.distributions.null.parameters import RootParameters
from tablegen.errors import AccuracyError
from tablegen.numerics.error_control import in_range
from tablegen.numerics.estimate import Estimate
from tablegen.spec.declaration import Values
from tablegen.spec.keys import ALPHA


def _partial_eta_squared(fitted: Fitted, hypothesis: Hypothesis, alpha: Decimal) -> Description:
    topic, observed = hypothesis.topic, hypothesis.observed

    def alternative(f2: float) -> Alternative:
        if topic.section is Section.CORRELATIONS:  # whose predictors are random
            return Alternative(rho2=(f2 / (1 + f2),))
        return Alternative((len(fitted.fit.y) * f2,))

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


def effect_sizes(fitted: Fitted, hypotheses: Sequence[Hypothesis], levels: Sequence[Decimal]) -> Iterator[Description]:
    if not (single := [each for each in hypotheses if len(each.observed.roots) == 1 and not each.observed.bound]):
        fitted.source.warn("η² has an interval only where a test has one root; add --pairwise or --univariate")
    for hypothesis in single:
        try:
            yield from [_partial_eta_squared(fitted, hypothesis, alpha) for alpha in levels]
        except AccuracyError as error:
            fitted.source.warn(f"the interval for η² of {hypothesis.topic.term or 'this test'} is left out: {error}")

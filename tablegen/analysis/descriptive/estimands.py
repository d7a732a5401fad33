"""The quantities that `show` estimates, each with a confidence interval of its own."""

import itertools
from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.further_tests import level_picked, level_picks
from tablegen.analysis.hypotheses.questions import Estimand, Hypothesis
from tablegen.analysis.sections import OF_TERMS, Section, Topic, crossed_name
from tablegen.errors import InputError
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, linear_estimate
from tablegen.linear_model.model import Model
from tablegen.messages import listed

MAX_MEANS = 2000


def averaging(fitted: Fitted) -> str:
    """Return a note that says how the marginal means treat the other predictors, if there are any."""
    model, sentences = fitted.layout.model, []
    if len(fitted.layout.factors) > 1:
        sentences.append("The levels of the other factors have equal weights.")
    if means := [f"{name} = {x.mean():.4g}" for name, x in model.values.items() if name not in model.factors]:
        sentences.append(f"Each covariate is held at its own mean: {listed(means, 50)}.")
    return " ".join(sentences)


def _means_of_cell(fitted: Fitted, term: Term, cell: Sequence[Contrast]) -> Iterator[Estimand]:
    linear, where = fitted.layout.of_contrast(term, *cell), ", ".join(pick.text for pick in cell)
    levels = tuple(level_picked(fitted, pick) for pick in cell)
    for index, (response, column) in enumerate(zip(fitted.tested, linear.u.T, strict=True)):
        estimate = linear_estimate(fitted.fit, LinearHypothesis(linear.c, column[:, None]), fitted.noise)
        topic = Topic(Section.MEANS, crossed_name(term), levels, f"mean at {where}" if where else "mean", response)
        yield Estimand(topic, estimate.shifted(fitted.null_means[index] if fitted.null_means else 0.0), fitted.fit.df_e)


def _cells(fitted: Fitted, factors: Sequence[Factor]) -> Iterator[Sequence[Contrast]]:
    """Yield each combination of the factors' levels, except those that a nested factor cannot take."""
    for cell in itertools.product(*map(level_picks, factors)):
        if fitted.layout.model.is_possible({pick.factor.name: pick.picked for pick in cell}):
            yield cell


def _marginal_means(fitted: Fitted, hypotheses: Sequence[Hypothesis]) -> list[Estimand]:
    """Return the marginal means to estimate for each tested term's factors or, if none has any, the overall means."""
    layout, means = fitted.layout, list[Estimand]()
    terms = [each.parts for each in hypotheses if each.topic.section in OF_TERMS]
    of_factors = dict.fromkeys(tuple(name for name in term if name in layout.factors) for term in terms)
    for term in [*filter(None, of_factors)] or [()]:
        factors = [layout.factors[name] for name in term]
        if len(means) + layout.tested * prod(len(each.levels) for each in factors) > MAX_MEANS:
            fitted.source.warn(f"{term_name(term)} is left out of the means, which are limited to {MAX_MEANS:,}")
            continue
        try:
            means += [x for cell in _cells(fitted, factors) for x in _means_of_cell(fitted, term, cell)]
        except InputError as error:
            fitted.source.warn(f"{term_name(term)} is left out of the means: {error}")
    return means


def _coefficient_name(model: Model, covariates: Term, levels: dict[str, int], outer: dict[str, int]) -> str:
    def cell(codes: dict[str, int]) -> str:
        return ", ".join(f"{name} = {model.factors[name].levels[code]}" for name, code in codes.items())

    parts = [f"slope of {term_name(covariates)}"] if covariates else []
    if levels:
        parts.append(f"effect of {cell(levels)}" + (f" within {cell(outer)}" if outer else ""))
    return ": ".join(parts) or "intercept"


def _coefficients(fitted: Fitted, hypotheses: Sequence[Hypothesis]) -> list[Estimand]:
    """Return each coefficient of the model for each response or, with repeated measures, for each occasion."""
    layout, fit, found = fitted.layout, fitted.fit, list[Estimand]()
    is_by_occasion = layout.within and layout.combinations is None
    u, responses = (np.eye(layout.responses), fitted.responses) if is_by_occasion else (layout.u(()), fitted.tested)
    if fit.aliasing() or layout.model.width * len(responses) > MAX_MEANS:
        fitted.source.warn(f"the coefficients are left out, since {fit.aliasing() or f'there are over {MAX_MEANS:,}'}")
        return []
    is_centred = any(each.topic.section is Section.CORRELATIONS for each in hypotheses)
    for covariates, levels, outer, c in layout.model.coefficients():
        name = _coefficient_name(layout.model, covariates, levels, outer)
        for index, response in enumerate(responses) if covariates or not is_centred else ():
            estimate = linear_estimate(fit, LinearHypothesis(c[None], u[:, [index]]), fitted.noise)
            estimate = estimate.shifted(fitted.null_means[index] if fitted.null_means else 0.0)
            topic = Topic(Section.REGRESSION, name[0].upper() + name[1:], term=name, response=response)
            found.append(Estimand(topic, estimate, fit.df_e, has_p_value=True))
    return found


def _comparisons(fitted: Fitted, hypotheses: Sequence[Hypothesis]) -> list[Estimand]:
    """Return the differences of means to estimate: one for each pairwise comparison or contrast, in each response."""
    found, compared = [], [x for x in hypotheses if x.topic.section in (Section.PAIRS, Section.CONTRASTS)]
    if not compared:
        fitted.source.warn("--show estimates has none, since nothing is compared; add --pairwise or --contrast")
    for topic, linear, difference in ((x.topic, x.linear, x.difference) for x in compared if x.linear):
        if len(linear.c) > 1 or linear.u.shape[1] > len(fitted.tested):
            fitted.source.warn(f"--show estimates has none for {topic.term}, which has several degrees of freedom")
            continue
        if not difference:
            fitted.source.warn(f"--show estimates has none for {topic.term}, which is no difference of means")
            continue
        for response, column in zip(fitted.tested, linear.u.T, strict=True):
            estimate = linear_estimate(fitted.fit, LinearHypothesis(linear.c, column[:, None]), fitted.noise)
            own = topic._replace(section=Section.ESTIMATES, detail=(difference,), response=response)
            found.append(Estimand(own, estimate, fitted.fit.df_e, has_p_value=True))
    return found


ESTIMANDS = {"means": _marginal_means, "estimates": _comparisons, "coefficients": _coefficients}
"""The function that gives the estimands for each value of `show`, from the model and its tested hypotheses."""

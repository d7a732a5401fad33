"""Estimated marginal means, each with its own confidence interval."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod, sqrt

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.further_tests import level_picked, level_picks
from tablegen.analysis.results import Result
from tablegen.distributions.criteria.catalogue import FOR_ONE_CONTRAST
from tablegen.errors import InputError
from tablegen.linear_model.contrasts import Contrast
from tablegen.linear_model.factors import Factor, Term, term_name
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, interval
from tablegen.linear_model.observed import Interval, Observed
from tablegen.messages import listed
from tablegen.numerics.estimate import Estimate
from tablegen.spec.findings import Section, Topic, crossed_name

MAX_MEANS = 2000


def averaging(fitted: Fitted) -> str:
    model = fitted.layout.model
    weights = ["The levels of the other factors have equal weights."] * (len(fitted.layout.factors) > 1)
    means = [f"{name} = {values.mean():.4g}" for name, values in model.values.items() if name not in model.factors]
    return " ".join(weights + [f"Each covariate is held at its own mean: {listed(means, 50)}."] * bool(means))


def _of_cell(fitted: Fitted, term: Term, cell: Sequence[Contrast]) -> Iterator[Result]:
    fit, hypothesis = fitted.fit, fitted.layout.of_contrast(term, *cell)
    name, topic = (
        ", ".join(pick.text for pick in cell),
        Topic(Section.MEANS, crossed_name(term), tuple(level_picked(fitted, pick) for pick in cell)),
    )
    for index, (response, column) in enumerate(zip(fitted.tested, hypothesis.u.T, strict=True)):
        found = interval(fit, LinearHypothesis(hypothesis.c, column[:, None]), fitted.noise)
        found = found.shifted(fitted.null_means[index] if fitted.null_means else 0.0)
        standard_error = found.spread / sqrt(fit.df_e)  # and the critical T² of one variable is t²
        given = {"standard-error": Estimate.around(standard_error, found.noise)}
        observed = Observed(1, (), (), given=given, interval=Interval(found.estimate, standard_error, found.noise))
        test = Result(observed, 1, fit.df_e, f"mean at {name}" if name else "mean", FOR_ONE_CONTRAST, True, response)
        yield replace(test, topic=topic)


def _cells(fitted: Fitted, factors: Sequence[Factor]) -> Iterator[Sequence[Contrast]]:
    """But for those in which a nested level does not lie."""
    for cell in itertools.product(*map(level_picks, factors)):
        if fitted.layout.model.is_possible({pick.factor.name: pick.picked for pick in cell}):
            yield cell


def marginal_means(fitted: Fitted, terms: Sequence[Term]) -> list[Result]:
    """For the factors of each of these terms; if none has any, the means of all subjects."""
    layout, results = fitted.layout, list[Result]()
    of_factors = dict.fromkeys(tuple(name for name in term if name in layout.factors) for term in terms)
    for term in [*filter(None, of_factors)] or [()]:
        factors = [layout.factors[name] for name in term]
        if len(results) + layout.tested * prod(len(each.levels) for each in factors) > MAX_MEANS:
            fitted.source.warn(f"{term_name(term)} is left out of the means, which are limited to {MAX_MEANS:,}")
            continue
        try:
            results += [x for cell in _cells(fitted, factors) for x in _of_cell(fitted, term, cell)]
        except InputError as error:
            fitted.source.warn(f"{term_name(term)} is left out of the means: {error}")
    return results

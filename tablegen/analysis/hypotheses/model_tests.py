"""The hypotheses that the terms of a model have no effect."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.model_advice import nesting_cure
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.sections import Section, Topic, crossed_name
from tablegen.distributions.criteria import catalogue
from tablegen.linear_model.factors import Term, term_name
from tablegen.linear_model.linear_hypothesis import LinearHypothesis, observe
from tablegen.linear_model.observed import dependent_columns
from tablegen.messages import listed

_ROUNDING = 1e-12
"""A sum that is this much smaller than its parts is 0 but for rounding."""


def _dependent_occasions(fitted: Fitted, is_within: bool) -> str:
    """Explain why E is singular, in terms of the file's columns and not of the contrasts among them."""
    error, within = fitted.fit.error, fitted.layout.within
    if not is_within:
        return "the occasions have the same mean in every subject of a group, so only terms within subjects have a test"
    dependent = dependent_columns(error[:, 1:] - error[:, :1], fitted.responses[1:], 1e-7)
    others = [name for name in fitted.responses if name not in dependent]
    cure = "read the univariate tests, or leave out a level that holds such an occasion"
    if len(others) == 1:
        cure = "check the data, since the occasions differ by the same amounts in every subject"
    elif len(within) == 1 and fitted.is_long:
        cure = "delete the rows of such an occasion"
    elif len(within) == 1 and dependent:
        cure = f"give --within {within[0].name}={len(others)} and --responses {','.join(others)}, or those in --model"
    return f"the other occasions determine {listed(dependent) or 'one'}, so there is no multivariate test; {cure}"


def _constant_contrast(fitted: Fitted, linear: LinearHypothesis, topic: Topic) -> str:
    """Explain that E is 0, because a contrast within subjects does not vary."""
    y = fitted.fit.y
    is_zero = (np.abs(y @ linear.u) <= _ROUNDING * (np.abs(y) @ np.abs(linear.u))).all()
    value = "0 for every subject" if is_zero else "the same for every subject of a group"
    return f"the contrast of the occasions that {topic.term} tests is {value}, so it has no test; check the data"


def hypothesis_of(fitted: Fitted, linear: LinearHypothesis, term: Term, topic: Topic) -> Hypothesis:
    """Return the hypothesis CBU = 0 with its observed roots. `term` holds the factors that it is about."""
    layout, columns = fitted.layout, linear.u.shape[1]
    names = [each for each in fitted.tested for _ in range(columns // len(fitted.tested))]
    observed, df_h = observe(fitted.fit, linear, names, fitted.noise)
    is_within = layout.between_part(term) != term
    if is_within and observed.trace_ratio is None:
        observed = replace(observed, singular=_constant_contrast(fitted, linear, topic))
    elif observed.singular and layout.within and layout.measures == 1:
        observed = replace(observed, singular=_dependent_occasions(fitted, is_within))
    return Hypothesis(topic, observed, df_h, fitted.fit.df_e, linear=linear)


def _check(fitted: Fitted, kind: int) -> None:
    fit, source = fitted.fit, fitted.source
    if fit.df_e < 1:
        raise source.error(f"the model has {fit.rank} parameters, which leave no degrees of freedom; drop a term")
    if aliasing := fit.aliasing():
        cure = nesting_cure(fitted)
        if kind == 3:
            raise source.error(
                f"{aliasing}, so type III tests are not defined; {cure or 'drop the term, or give --type 2'}"
            )
        source.warn(f"{aliasing}; each term is tested on the degrees of freedom that it has left")
    if fitted.layout.within and () not in fit.model.terms:
        raise source.error("repeated measures need the intercept; remove the 0 or the - 1 from the model")


def _nested_subject(fitted: Fitted, term: Term) -> str:
    """Return a sentence's subject for a nested term, such as "The effect of b within a", or "" for any other term."""
    holding = {outer for name in term for outer in fitted.layout.model.outer.get(name, ())} & {*term}
    own, outer = (tuple(name for name in term if (name in holding) == side) for side in (False, True))
    if not outer:
        return ""
    effect = f"The {crossed_name(own)} interaction" if own[1:] else f"The effect of {own[0]}"
    return f"{effect} within {crossed_name(outer)}"


def term_tests(fitted: Fitted, kind: int) -> Iterator[Hypothesis]:
    """Yield the hypothesis that each term of the model has no effect, with sums of squares of type `kind`.

    A within-subjects term may come twice: for its multivariate tests and for its univariate ones.
    """
    _check(fitted, kind)
    layout = fitted.layout
    for term in layout.terms():
        linear, between = layout.of_term(fitted.fit, term, kind), layout.between_part(term)
        if not len(linear.c):
            if between == term:
                fitted.source.warn(
                    f"the term {term_name(term)} has no degrees of freedom of its own, and is not tested"
                )
            continue
        topic = Topic(Section.TERMS if between == term else Section.WITHIN, crossed_name(term), term=term_name(term))
        topic = topic._replace(subject=_nested_subject(fitted, term))
        found = replace(hypothesis_of(fitted, linear, term, topic), parts=term)
        yield found
        if between != term and found.observed.p > 1 and layout.tested == 1:  # traces would add up different units
            sphericity = () if between else catalogue.FOR_SPHERICITY
            yield replace(found, criteria=sphericity + catalogue.FOR_REPEATED_MEASURES, has_own_criteria=True)


def each_response(fitted: Fitted, kind: int) -> Iterator[Hypothesis]:
    """Yield the hypothesis of each term between subjects, for an F test of each response by itself."""
    fit = fitted.fit
    for term in filter(None, fit.model.terms):
        if not len(c := fitted.layout.of_term(fit, term, kind).c):
            continue
        columns = zip(fitted.responses, np.eye(len(fitted.responses)), strict=True)
        if fitted.layout.combinations is not None:
            columns = zip(fitted.tested, fitted.layout.u(()).T, strict=True)
        for name, column in columns:
            linear = LinearHypothesis(c, column[:, None])
            observed, df_h = observe(fit, linear, [name], fitted.noise)
            topic = Topic(Section.RESPONSES, crossed_name(term), term=term_name(term), response=name)
            criteria = catalogue.FOR_ONE_RESPONSE
            yield Hypothesis(
                topic, observed, df_h, fit.df_e, criteria, has_own_criteria=True, parts=term, linear=linear
            )

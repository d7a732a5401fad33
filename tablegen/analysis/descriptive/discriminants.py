"""The discriminant functions of a term, and the canonical variates of two sets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tablegen.analysis.descriptive.described_numbers import Description
from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.hypotheses.questions import Hypothesis
from tablegen.analysis.results import Scores
from tablegen.analysis.sections import OF_TERMS, Section, Topic
from tablegen.computing.observed_tests import from_formula
from tablegen.linear_model.canonical import Variate, eigenvectors
from tablegen.linear_model.observed import scaled_condition
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array

Functions = tuple[list[Description], Scores]


def _coefficients(topic: Topic, names: Sequence[str], variate: Variate, error: float) -> Iterator[Description]:
    for name, coefficient, spread, structure in zip(names, *variate, strict=True):
        numbers = {
            "coefficient": Estimate.around(coefficient, error / (spread or 1.0)),
            "standardized": Estimate.around(coefficient * spread, error),
            "structure": Estimate.around(structure, error),
        }
        yield Description(topic._replace(response=name), {item: from_formula(each) for item, each in numbers.items()})


def _root(test: Hypothesis, index: int, topic: Topic) -> Description:
    roots, errors = test.observed.roots, test.observed.errors
    root = Estimate.around(roots[index], errors[index])
    numbers = {
        "eigenvalue": root,
        "correlation": root.mapped(lambda x: (max(x, 0 * x) / (1 + x)).sqrt()),
        "share": Estimate.around(roots[index] / sum(roots), 2 * sum(errors) / sum(roots)),
    }
    answers = {item: from_formula(each) for item, each in numbers.items()}
    return Description(topic._replace(section=Section.FUNCTIONS), answers)


def _groups(fitted: Fitted, test: Hypothesis) -> list[str]:
    model = fitted.layout.model
    columns = [np.array(model.factors[x].levels)[model.values[x]] for x in test.parts if x in model.factors]
    return [", ".join(levels) for levels in zip(*columns, strict=True)]


def _function_topic(test: Hypothesis, index: int, section: Section) -> Topic:
    term = ": ".join(filter(None, (test.topic.term, f"function {index + 1}")))
    return Topic(section, test.topic.effect, (f"Function {index + 1}",), term)


def _discriminant_functions(fitted: Fitted, test: Hypothesis) -> Functions:
    """Return the roots and coefficients of a term's discriminant functions, and the subjects' scores on the first two.

    Each function has variance 1 within groups. For a term within subjects, its coefficients weight the occasions.
    """
    fit, u = fitted.fit, fitted.layout.u(test.parts)
    is_within = fitted.layout.between_part(test.parts) != test.parts
    names, basis = (fitted.responses, np.eye(len(u))) if is_within else (fitted.tested, u)
    descriptions, columns = [], []
    responses = fit.deviations if fitted.layout.between_part(test.parts) else fit.y  # or the effect would be taken out
    for index, (weights, error) in enumerate(eigenvectors(test.observed)):
        variate = Variate.of(u @ weights if is_within else weights, fit.error @ basis, fit.df_e)
        variate = variate.times(variate.sign)
        error *= max(1.0, float(np.linalg.norm(variate.coefficients * variate.spreads)))
        topic = _function_topic(test, index, Section.COEFFICIENTS)
        descriptions += [_root(test, index, topic), *_coefficients(topic, names, variate, error)]
        columns.append(responses @ basis @ variate.coefficients)
    axes = tuple(f"Function {index + 1}" for index in range(len(columns[:2])))
    title = f"Discriminant scores of {test.topic.effect}" if test.topic.effect else "Discriminant scores"
    return descriptions, Scores(title, axes, np.column_stack(columns[:2]), _groups(fitted, test))


def _canonical_variates(fitted: Fitted, test: Hypothesis) -> Functions:
    """Return the coefficients of the canonical variates, and the subjects' scores on the first pair.

    Each variate has variance 1. The set x fixes the signs, and every canonical correlation is positive.
    """
    model, df = fitted.layout.model, fitted.fit.subjects - 1
    x, y = np.column_stack([*model.values.values()]), fitted.fit.deviations
    descriptions, pairs, units = list[Description](), list[Array](), np.linalg.norm(x, axis=0)
    conditions = scaled_condition(y) * scaled_condition(x)
    for index, (weights, error) in enumerate(eigenvectors(test.observed)):
        of_y = Variate.of(weights, y, df)
        of_x = Variate.of(np.linalg.lstsq(x / units, y @ weights, rcond=None)[0] / units, x, df)
        of_x, of_y, root = of_x.times(of_x.sign), of_y.times(of_x.sign), test.observed.roots[index]
        error *= conditions * math.sqrt(1 + 1 / root)
        for side, names, variate in (("x", [*model.values], of_x), ("y", fitted.tested, of_y)):
            detail, term = (f"Pair {index + 1}", f"set {side}"), f"variate {index + 1} of {side}"
            descriptions += _coefficients(
                Topic(Section.CANONICAL_COEFFICIENTS, "", detail, term), names, variate, error
            )
        pairs.append(np.column_stack((x @ of_x.coefficients, y @ of_y.coefficients)))
    return descriptions, Scores("The first pair of canonical variates", ("Set x", "Set y"), pairs[0], [])


def _with_functions(hypotheses: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Return the hypotheses that have at least one discriminant function or pair of canonical variates."""
    tested = [each for each in hypotheses if each.topic.section in OF_TERMS and not each.observed.bound]
    with_roots = [each for each in tested if any(each.observed.roots)]
    return [each for each in with_roots if each.topic.section is Section.CORRELATIONS or each.observed.p > 1]


def functions_and_scores(fitted: Fitted, hypotheses: Sequence[Hypothesis]) -> tuple[list[Description], Scores | None]:
    """Return the discriminant functions or canonical variates of every tested term, and subjects' scores to plot.

    The scores are those of the first term that has groups or, if none has, of the first term.
    """
    descriptions, every_scores = list[Description](), list[Scores]()
    for test in _with_functions(hypotheses):
        is_canonical = test.topic.section is Section.CORRELATIONS
        own, scores = (_canonical_variates if is_canonical else _discriminant_functions)(fitted, test)
        descriptions += own
        every_scores.append(scores)
    if not every_scores:
        fitted.source.warn(
            "there is no discriminant function, which needs a term that is tested on two responses or more, "
            "with at least as many error degrees of freedom"
        )
    if not fitted.fit.has_rows:
        return descriptions, None
    return descriptions, min(every_scores, key=lambda scores: not scores.groups, default=None)


def later_functions(hypotheses: Sequence[Hypothesis]) -> Iterator[Hypothesis]:
    """Yield, for each discriminant function after the first, the hypothesis that it and all later ones are null."""
    for test in _with_functions(hypotheses):
        for index in range(1, len(test.observed.roots)) if test.topic.section is not Section.CORRELATIONS else ():
            yield test.later_roots(index, _function_topic(test, index, Section.LATER_FUNCTIONS))

"""The discriminant functions of a term, and the canonical variates of two sets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tablegen.analysis.hypotheses.fitting import Fitted
from tablegen.analysis.results import Result, place_of
from tablegen.linear_model.canonical import Variate, eigenvectors
from tablegen.linear_model.observed import scaled_condition
from tablegen.linear_model.one_way import centred
from tablegen.numerics.estimate import Estimate
from tablegen.numerics.logs import Array
from tablegen.spec.findings import Description, Number, Scores, Section, Topic

Found = tuple[list[Description], Scores]


def _coefficients(
    topic: Topic, term: str, names: Sequence[str], variate: Variate, error: float
) -> Iterator[Description]:
    for name, coefficient, spread, structure in zip(names, *variate, strict=True):
        numbers = {
            "coefficient": Estimate.around(coefficient, error / (spread or 1.0)),
            "standardized": Estimate.around(coefficient * spread, error),
            "structure": Estimate.around(structure, error),
        }
        yield Description(topic, place_of(term, name), {item: Number(each) for item, each in numbers.items()})


def _root(test: Result, index: int, topic: Topic, term: str) -> Description:
    roots, errors = test.observed.roots, test.observed.errors
    root = Estimate.around(roots[index], errors[index])
    numbers = {
        "eigenvalue": root,
        "correlation": root.mapped(lambda x: (max(x, 0 * x) / (1 + x)).sqrt()),
        "share": Estimate.around(roots[index] / sum(roots), 2 * sum(errors) / sum(roots)),
    }
    numbers_by_item = {item: Number(each) for item, each in numbers.items()}
    return Description(topic._replace(section=Section.FUNCTIONS), place_of(term), numbers_by_item)


def _groups(fitted: Fitted, test: Result) -> list[str]:
    model = fitted.layout.model
    columns = [np.array(model.factors[x].levels)[model.values[x]] for x in test.parts if x in model.factors]
    return [", ".join(levels) for levels in zip(*columns, strict=True)]


def discriminant_functions(fitted: Fitted, test: Result) -> Found:
    """Each has variance 1 within groups. Those of a term within subjects are given as weights on the occasions."""
    fit, u = fitted.fit, fitted.layout.u(test.parts)
    is_within = fitted.layout.between_part(test.parts) != test.parts
    names, basis = (fitted.responses, np.eye(len(u))) if is_within else (fitted.tested, u)
    descriptions, columns = [], []
    responses = centred(fit.y) if fitted.layout.between_part(test.parts) else fit.y  # or the effect would be taken out
    for index, (weights, error) in enumerate(eigenvectors(test.observed)):
        variate = Variate.of(u @ weights if is_within else weights, fit.error @ basis, fit.df_e)
        variate = variate.times(variate.sign)
        error *= max(1.0, float(np.linalg.norm(variate.coefficients * variate.spreads)))
        topic = Topic(Section.COEFFICIENTS, test.about.effect, (f"Function {index + 1}",))
        term = ": ".join(filter(None, (test.term, f"function {index + 1}")))
        descriptions += [_root(test, index, topic, term), *_coefficients(topic, term, names, variate, error)]
        columns.append(responses @ basis @ variate.coefficients)
    axes = tuple(f"Function {index + 1}" for index in range(len(columns[:2])))
    title = f"Discriminant scores of {test.about.effect}" if test.about.effect else "Discriminant scores"
    return descriptions, Scores(title, axes, np.column_stack(columns[:2]), _groups(fitted, test))


def canonical_variates(fitted: Fitted, test: Result) -> Found:
    """Each has variance 1. The set x fixes the signs, and every canonical correlation is positive."""
    model, df = fitted.layout.model, len(fitted.fit.y) - 1
    x, y = np.column_stack([*model.values.values()]), centred(fitted.fit.y)
    descriptions, pairs, units = list[Description](), list[Array](), np.linalg.norm(x, axis=0)
    conditions = scaled_condition(y) * scaled_condition(x)
    for index, (weights, error) in enumerate(eigenvectors(test.observed)):
        of_y = Variate.of(weights, y, df)
        of_x = Variate.of(np.linalg.lstsq(x / units, y @ weights, rcond=None)[0] / units, x, df)
        of_x, of_y, root = of_x.times(of_x.sign), of_y.times(of_x.sign), test.observed.roots[index]
        error *= conditions * math.sqrt(1 + 1 / root)
        for side, names, variate in (("x", [*model.values], of_x), ("y", fitted.tested, of_y)):
            topic = Topic(Section.CANONICAL_COEFFICIENTS, "", (f"Pair {index + 1}", f"set {side}"))
            descriptions += _coefficients(topic, f"variate {index + 1} of {side}", names, variate, error)
        pairs.append(np.column_stack((x @ of_x.coefficients, y @ of_y.coefficients)))
    return descriptions, Scores("The first pair of canonical variates", ("Set x", "Set y"), pairs[0], [])

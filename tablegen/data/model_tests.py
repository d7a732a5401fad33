"""The tests of a model's terms. Each is a hypothesis CBU = 0, with C from the term and U from its within factors."""

from collections.abc import Iterator

import numpy as np

from tablegen.criteria import catalogue
from tablegen.data.fitting import Fit
from tablegen.data.hypotheses import Hypothesis
from tablegen.hypothesis import crossed
from tablegen.hypothesis.observed import from_factors
from tablegen.numerics.logs import Array
from tablegen.reading.source import Source


def hypothesis(fit: Fit, factor: Array, mixture: Array | None, term: str, response: str = "") -> Hypothesis:
    """`factor` is that of H for the responses, and `mixture` has a row for each combination of them to test."""
    error, names = fit.model.error, fit.responses
    if mixture is not None:
        factor, error = factor @ mixture.T, error @ mixture.T
        names = [response or f"contrast {i + 1} of the occasions" for i in range(len(mixture))]
        rounding = 1e-12 * np.linalg.norm(np.abs(fit.model.error) @ np.abs(mixture.T), axis=0)
        error[:, np.linalg.norm(error, axis=0) < rounding] = 0
    observed = from_factors(factor, error, len(factor), fit.model.df_e, names, fit.noise)
    return Hypothesis(observed, len(factor), fit.model.df_e, term, response=response)


def each_response(fit: Fit, factor: Array, term: str) -> Iterator[Hypothesis]:
    for name, row in zip(fit.responses, np.eye(len(fit.responses)), strict=True):
        found = hypothesis(fit, factor, row[None], term, name)
        found.criteria, found.fixed = catalogue.FOR_ONE_RESPONSE, True
        yield found


def term_tests(fit: Fit, source: Source, kind: int, univariate: bool) -> Iterator[Hypothesis]:
    model = fit.model
    if model.df_e < 1:
        raise source.error(f"the model has {model.rank} parameters, which leave no degrees of freedom; drop a term")
    if aliasing := model.aliasing():
        if kind == 3:
            raise source.error(f"{aliasing}, so type 3 tests are not defined; drop the term, or give --type 2")
        source.warn(f"{aliasing}; each term is tested on the degrees of freedom that it has left")
    if fit.within and () not in model.terms:
        raise source.error("repeated measures need the intercept; remove the 0 or the - 1 from the model")
    factors = {term: model.hypothesis(term, kind) for term in model.terms}
    for term in [term for term, factor in factors.items() if not len(factor)]:
        source.warn(f"the term {model.name(term)} has no degrees of freedom of its own, and is not tested")
        del factors[term]
    for repeated in crossed.terms_of(fit.occasions):
        mixture = crossed.contrasts(fit.occasions, repeated) if fit.within else None
        for term, factor in factors.items():
            if not (name := ":".join(filter(None, (model.name(term), *repeated)))):
                continue
            yield (found := hypothesis(fit, factor, mixture, name))
            if repeated and found.observed.p > 1:
                criteria = catalogue.FOR_SPHERICITY * (not term) + catalogue.FOR_REPEATED_MEASURES
                yield Hypothesis(found.observed, found.df_h, found.df_e, name, criteria, fixed=True)
    for term, factor in factors.items() if univariate else ():
        yield from each_response(fit, factor, model.name(term)) if model.name(term) else ()

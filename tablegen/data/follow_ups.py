"""Comparisons among the marginal means of one factor: pairs, contrasts and simultaneous intervals."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tablegen.criteria import catalogue
from tablegen.data.factors import Factor
from tablegen.data.fitting import Fit
from tablegen.data.hypotheses import Hypothesis
from tablegen.data.model_tests import hypothesis
from tablegen.errors import InputError
from tablegen.hypothesis import crossed
from tablegen.hypothesis.observed import Interval
from tablegen.null.extremes import LargestRoot
from tablegen.null.parameters import RootParameters
from tablegen.numerics.estimate import from_log
from tablegen.numerics.logs import Array, Computed
from tablegen.reading.quoting import quoted, suggestion
from tablegen.reading.rows import plain_name
from tablegen.spec.contrast_text import coefficients, split_contrast

MAX_PAIRED_LEVELS = 60


@dataclass
class Comparisons:
    """Of the levels of one factor, between or within subjects."""

    fit: Fit
    name: str
    levels: list[str]
    index: int | None
    """Among the predictors, if it is one."""

    def __post_init__(self) -> None:
        self._means = self.fit.model.marginal_means(self.index)

    def _sides(self, rows: Array) -> tuple[Array, Array | None]:
        """The weights of C, and the rows of U."""
        fit = self.fit
        if self.index is None:
            return fit.model.weights(self._means), rows @ crossed.marginal_means(fit.occasions, self.name)
        return fit.model.weights(rows @ self._means), crossed.marginal_means(fit.occasions, "") if fit.within else None

    def test(self, rows: Array, words: str) -> Hypothesis:
        weights, mixture = self._sides(rows)
        found = hypothesis(self.fit, self.fit.model.hypothesis_of(weights), mixture, f"{self.name}: {words}")
        return replace(found, criteria=catalogue.FOR_ONE_CONTRAST, fixed=True) if found.df_h == 1 else found

    def intervals(self, rows: Array, words: str) -> Iterator[Hypothesis]:
        """They hold together for every contrast of this factor, in every combination of the responses."""
        if len(rows) > 1:
            return
        fit, (weights, mixture), others = self.fit, self._sides(rows), len(self.levels) - 1
        p, df_h = (others, 1) if self.index is None else (1 if fit.within else len(fit.responses), others)
        names, mixture = (fit.responses, np.eye(p)) if mixture is None else (["mean"], mixture)
        base = self.test(rows, words)
        for name, row in zip(names, mixture, strict=True):
            estimate = float(fit.model.estimates(weights)[0] @ row)
            spread = float(np.linalg.norm(weights) * np.linalg.norm(fit.model.error @ row))
            noise = 20 * fit.noise * (abs(estimate) + spread)
            observed = replace(base.observed, p=p, interval=Interval(estimate, spread, noise))
            yield Hypothesis(observed, df_h, base.df_e, base.term, catalogue.FOR_INTERVALS, True, name)


def comparisons(fit: Fit, name: str) -> Comparisons:
    known: dict[str, tuple[list[str], int | None]] = {key: (levels, None) for key, levels in fit.within.items()}
    known |= {each.name: (each.levels, i) for i, each in enumerate(fit.model.predictors) if isinstance(each, Factor)}
    for key in known:
        if plain_name(key) == plain_name(name) or (not name and len(known) == 1):
            return Comparisons(fit, key, *known[key])
    cure = suggestion(name, known) if known else "it has none"
    raise InputError(
        f"{quoted(name)} is no factor of the model; {cure}" if name else f"start with a factor and a colon; {cure}"
    )


def _log_p_value(test: Hypothesis) -> Computed:
    """Of T², with the error of the statistic."""
    (root,), (error,) = test.observed.roots, test.observed.errors
    law = LargestRoot(RootParameters.of_design(test.observed.p, 1, test.df_e))
    here, beside = (law.tail(math.log(x), True, 2) if x else Computed(0.0, 0.0) for x in (root, root + error))
    return Computed(here.value, here.error + abs(here.value - beside.value) + 1e-12)


def _with_holm(tests: list[Hypothesis]) -> list[Hypothesis]:
    if any(test.observed.singular for test in tests):
        return tests
    logs, adjusted = list(map(_log_p_value, tests)), Computed(-math.inf, 0.0)
    for rank, index in enumerate(sorted(range(len(tests)), key=logs.__getitem__)):
        adjusted = max(adjusted, Computed(logs[index].value + math.log(len(tests) - rank), logs[index].error))
        given = {"holm-p-value": from_log(adjusted, 1.0)}
        tests[index].observed = replace(tests[index].observed, given=given)
    return tests


def pairwise(fit: Fit, factor: str, intervals: bool) -> list[Hypothesis]:
    among = comparisons(fit, factor)
    if len(among.levels) > MAX_PAIRED_LEVELS:
        raise InputError(f"{among.name} is over the limit of {MAX_PAIRED_LEVELS} levels for pairs; use --contrast")
    levels = zip(among.levels, np.eye(len(among.levels)), strict=True)
    pairs = [((x - y)[None], f"{a} - {b}") for (a, x), (b, y) in itertools.combinations(levels, 2)]
    tests = _with_holm([among.test(*pair) for pair in pairs])
    return tests + [each for pair in pairs if intervals for each in among.intervals(*pair)]


def contrast(fit: Fit, text: str, intervals: bool) -> list[Hypothesis]:
    factor, words = split_contrast(text)
    among = comparisons(fit, factor)
    rows = coefficients(words, among.name, among.levels)
    return [among.test(rows, words), *(among.intervals(rows, words) if intervals else ())]
